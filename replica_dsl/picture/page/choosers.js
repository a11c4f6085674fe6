// A row of buttons for each thing that sets the scenes apart, such as the policy. The address keeps the choice.

function chooser(key) {
  const values = [...new Set(data.scenes.map((each) => each.choices[key]))];
  const group = Object.assign(html("div", ...values.map((value) => choiceButton(key, value))), { id: `by-${key}` });
  return Object.assign(group, { role: "radiogroup", ariaLabel: key, hidden: values.length < 2 });
}

function choiceButton(key, value) {
  const input = Object.assign(html("input"), { type: "radio", name: key, value, autocomplete: "off" });
  input.addEventListener("change", () => choose(sceneWith(key, value)));
  return html("label", input, html("b", value), " ", html("span"));
}

/** Of the scenes with this choice, the one that is most like the one in view. */
function sceneWith(key, value) {
  const shared = (other) => Object.keys(other.choices).filter((each) => other.choices[each] === scene.choices[each]).length;
  return data.scenes.filter((each) => each.choices[key] === value).sort((a, b) => shared(b) - shared(a))[0];
}

function addressOf({ choices }) {
  return `#${new URLSearchParams(choices)}`;
}

/** What the reader has scrolled to stays where it is, though what is above it may change its height. */
function choose(chosen) {
  const anchor = [byId("sites"), byId("picture")].find((each) => each.getBoundingClientRect().top < innerHeight / 2);
  const before = anchor?.getBoundingClientRect().top;
  showScene(chosen);
  if (anchor && scrollY) scrollBy(0, anchor.getBoundingClientRect().top - before);
  history.replaceState(null, "", addressOf(chosen));
  markChoices();
}

/** The buttons follow the scene, and never what a browser remembers of a form. */
function markChoices() {
  for (const input of byId("choosers").querySelectorAll("input")) {
    input.checked = scene.choices[input.name] === input.value;
    input.parentNode.lastChild.textContent = sceneWith(input.name, input.value).outcome;
  }
  markView();
}

function followAddress() {
  const wanted = data.scenes.find((each) => addressOf(each) === location.hash) ?? scene ?? data.scenes[data.first];
  if (wanted !== scene) showScene(wanted);
  markChoices();
}

byId("choosers").append(...Object.keys(data.scenes[0].choices).map(chooser));
whole.openTop();
followAddress();
if (byId("map")) showMap();
addEventListener("hashchange", followAddress);
addEventListener("pageshow", () => setTimeout(markChoices));
