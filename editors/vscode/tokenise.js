// Prints, as JSON, each token of standard input and its scope under the TextMate grammar, as VS Code would see them.
const fs = require("node:fs");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

async function main() {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => require("./syntaxes/rpl.tmLanguage.json"),
  });
  const grammar = await registry.loadGrammar("source.rpl");
  const tokens = fs
    .readFileSync(0, "utf8")
    .split("\n")
    .flatMap((line) =>
      grammar.tokenizeLine(line, null).tokens.map((token) => [
        line.slice(token.startIndex, token.endIndex).trim(),
        token.scopes.at(-1),
      ]),
    );
  console.log(JSON.stringify(tokens.filter(([text]) => text)));
}

main();
