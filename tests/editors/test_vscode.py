import json
import shutil
import subprocess
import zipfile

import pytest

from replica_dsl.server.document import Document
from replica_dsl.server.outline import Role, roles
from tests.editors.tools import EDITORS, require
from tests.language.texts import EVERYTHING, EXAMPLES

pytestmark = pytest.mark.slow

EXTENSION = EDITORS / "vscode"
AWKWARD = 'NODE node Capacity = 1E3, cost=.5{client 10.0.0.1 requests=1 client"a # b" parent=node qos=Unlimited}\n'
DESIGN = 'scenario "8:00" survive server budget late=5% client scenario requests@"8:00"=1\n'
MESH = 'reach anywhere link reach to="a b" latency=2 survive site qos=false\n'
ROLE_OF_SCOPE = {
    "keyword.control.rpl": Role.KEYWORD,
    "entity.name.class.rpl": Role.NODE,
    "variable.other.client.rpl": Role.CLIENT,
    "entity.name.type.rpl": Role.TYPE,
    "variable.other.property.rpl": Role.KEY,
    "constant.numeric.rpl": Role.NUMBER,
    "constant.language.rpl": Role.WORD,
    "comment.line.number-sign.rpl": Role.COMMENT,
}


@pytest.fixture(autouse=True)
def _node_tools():
    require(shutil.which("npm") and (EXTENSION / "node_modules").is_dir(), "The VS Code extension's toolchain")


def run(program, *words, stdin=""):
    command = [shutil.which(program), *words]
    done = subprocess.run(command, cwd=EXTENSION, input=stdin, capture_output=True, encoding="utf-8", timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_textmate_grammar_reads_the_examples_as_the_parser_does():
    text = "".join([EVERYTHING, AWKWARD, DESIGN, MESH, *(path.read_text(encoding="utf-8") for path in EXAMPLES)])
    tokens = json.loads(run("node", "tokenise.js", stdin=text))
    coloured = [(word, ROLE_OF_SCOPE.get(scope)) for word, scope in tokens if word not in list("{},=.@")]
    parsed = [(text[span.start : span.end], role) for span, role in roles(Document(text))]
    assert coloured == [(word.rstrip(".@") if role is Role.KEY else word, role) for word, role in parsed]


def test_the_extension_builds_with_all_that_it_needs(tmp_path):
    run("npm", "run", "package", "--", "--out", tmp_path / "rpl.vsix")
    with zipfile.ZipFile(tmp_path / "rpl.vsix") as archive:
        manifest = json.loads(archive.read("extension/package.json"))
        packed = {name.removeprefix("extension/") for name in archive.namelist()}
    [language], [grammar] = manifest["contributes"]["languages"], manifest["contributes"]["grammars"]
    needed = [
        manifest["main"],
        language["configuration"],
        grammar["path"],
        "node_modules/vscode-languageclient/node.js",
    ]
    assert {path.removeprefix("./") for path in needed} <= packed
