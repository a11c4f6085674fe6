"""LSP 3.17 on the wire: the life cycle, and clients that declare little or nothing."""

import json
import subprocess
import sys
import threading

import pytest

from tests.server.editor import PATIENCE

URI = "file:///network.rpl"
FILE = {"textDocument": {"uri": URI}}
TEXT = 'object film\nnode top capacity=5 {\n  client "a`**b**" requests.film=1\n}\n'
MISSPELT = "node top capacty=5\n"
LITERALS = {"textDocument": {"codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}}}}
NOT_INITIALIZED, INVALID_REQUEST, INVALID_PARAMS, PARSE_ERROR = -32002, -32600, -32602, -32700


def at(line, character):
    return FILE | {"position": {"line": line, "character": character}}


class Wire:
    """A client that sends just what it is told to."""

    def __init__(self, process):
        self.process, self.unasked = process, []

    def write(self, body):
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def notify(self, method, params=None, **more):
        message = {"jsonrpc": "2.0", "method": method, **more} | ({} if params is None else {"params": params})
        self.write(json.dumps(message).encode())

    def response(self):
        while True:
            headers = dict(line.split(b": ") for line in iter(lambda: self.process.stdout.readline().strip(), b""))
            message = json.loads(self.process.stdout.read(int(headers[b"Content-Length"])))
            if "method" not in message:
                return message
            self.unasked.append(message)

    def ask(self, method, params=None):
        """The result, or the code of the error."""
        self.notify(method, params, id=1)
        response = self.response()
        return response["error"]["code"] if "error" in response else response["result"]

    def start(self, capabilities, text=TEXT):
        params = {"capabilities": capabilities, "initializationOptions": {"timeLimit": 0}}
        offered = self.ask("initialize", params)["capabilities"]
        self.open(text)
        return offered

    def open(self, text, version=1):
        document = {"uri": URI, "languageId": "rpl", "version": version, "text": text}
        self.notify("textDocument/didOpen", {"textDocument": document})

    def actions(self, **context):
        where = {"start": {"line": 0, "character": 9}, "end": {"line": 0, "character": 9}}
        return self.ask("textDocument/codeAction", FILE | {"range": where, "context": {"diagnostics": [], **context}})

    def sent(self, method):
        return [message["params"] for message in self.unasked if message["method"] == method]

    def exit(self):
        self.notify("exit")
        return self.process.wait()


@pytest.fixture
def wire():
    command = [sys.executable, "-m", "replica_dsl", "lsp"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        watchdog = threading.Timer(PATIENCE, process.kill)
        watchdog.start()
        yield Wire(process)
        watchdog.cancel()
        process.kill()


def test_before_initialize_a_request_is_refused_and_a_notification_dropped(wire):
    wire.open(TEXT)
    assert wire.ask("textDocument/hover", at(0, 0)) == wire.ask("shutdown") == NOT_INITIALIZED
    assert wire.unasked == []
    assert "capabilities" in wire.ask("initialize", {"capabilities": {}})
    assert wire.ask("textDocument/documentSymbol", FILE) == []
    assert wire.ask("initialize", {"capabilities": {}}) == INVALID_REQUEST


def test_after_shutdown_a_request_is_refused_and_exit_gives_0(wire):
    wire.start({})
    assert wire.ask("shutdown") is None
    assert wire.ask("textDocument/hover", at(0, 0)) == wire.ask("shutdown") == INVALID_REQUEST
    assert wire.exit() == 0


@pytest.mark.parametrize("initialized", [False, True])
def test_exit_without_shutdown_gives_1(wire, initialized):
    if initialized:
        wire.start({})
    assert wire.exit() == 1


def test_a_request_that_cannot_be_read_is_answered(wire):
    wire.start({})
    assert wire.ask("textDocument/hover", FILE) == INVALID_PARAMS
    wire.write(b'{"jsonrpc": "2.0", "id"')
    response = wire.response()
    assert (response["id"], response["error"]["code"]) == (None, PARSE_ERROR)
    assert "contents" in wire.ask("textDocument/hover", at(0, 0))


def test_a_client_that_declares_nothing_gets_the_oldest_forms(wire):
    assert wire.start({})["codeActionProvider"] is True
    hover = wire.ask("textDocument/hover", at(2, 11))["contents"]
    assert hover["kind"] == "plaintext"
    assert hover["value"].startswith('client "a`**b**", under top\n')
    symbols = wire.ask("textDocument/documentSymbol", FILE)
    assert [(each["name"], each["kind"], each.get("containerName"), each["location"]["uri"]) for each in symbols] == [
        ("film", 14, None, URI),
        ("top", 5, None, URI),
        ("a`**b**", 13, "top", URI),
    ]
    assert [item["kind"] for item in wire.ask("textDocument/completion", at(2, 29))["items"]] == [18]
    keywords = {item["label"]: item["documentation"] for item in wire.ask("textDocument/completion", at(4, 0))["items"]}
    assert keywords["node"].endswith("name it with parent=.")


def test_a_client_that_takes_no_edits_is_sent_none(wire):
    wire.start({})
    wire.ask("workspace/executeCommand", {"command": "rpl.setPolicy", "arguments": [URI, "multiple"]})
    assert wire.sent("workspace/applyEdit") == []
    assert "Set the policy to multiple" in wire.sent("window/showMessage")[0]["message"]
    wire.open(MISSPELT)
    assert wire.actions() == []


def test_without_literals_a_fix_is_a_command_for_that_version_alone(wire):
    wire.start({"workspace": {"applyEdit": True}}, MISSPELT)
    [fix] = wire.actions()
    call = {"command": fix["command"], "arguments": fix["arguments"]}
    wire.ask("workspace/executeCommand", call)
    wire.open("\n" + MISSPELT, version=2)
    wire.ask("workspace/executeCommand", call)
    [applied] = wire.sent("workspace/applyEdit")
    where = {"start": {"line": 0, "character": 9}, "end": {"line": 0, "character": 16}}
    assert applied["edit"]["changes"] == {URI: [{"range": where, "newText": "capacity"}]}
    assert "has changed" in wire.sent("window/showMessage")[0]["message"]


def test_only_the_kinds_of_action_that_are_asked_for_are_given(wire):
    assert wire.start(LITERALS, MISSPELT)["codeActionProvider"] == {"codeActionKinds": ["quickfix"]}
    for only, count in (["quickfix"], 1), (["source", ""], 1), (["source.fixAll"], 0), (["quickfix.other"], 0):
        assert len(wire.actions(only=only)) == count


def test_preferences_are_followed_and_values_from_a_later_version_passed_over(wire):
    declared = {
        "hover": {"contentFormat": ["html", "plaintext", "markdown"]},
        "completion": {"completionItem": {"documentationFormat": ["html", "markdown"]}},
        "documentSymbol": {"symbolKind": {"valueSet": [5, 13, 23, 99]}},
        "semanticTokens": {"requests": {}, "tokenTypes": ["number"], "tokenModifiers": [], "formats": ["relative"]},
    }
    legend = wire.start({"textDocument": declared})["semanticTokensProvider"]["legend"]["tokenTypes"]
    assert wire.ask("textDocument/hover", at(0, 0))["contents"]["kind"] == "plaintext"
    assert wire.ask("textDocument/completion", at(4, 0))["items"][0]["documentation"]["kind"] == "markdown"
    assert wire.ask("textDocument/documentSymbol", FILE)[0]["kind"] == 23
    tokens = wire.ask("textDocument/semanticTokens/full", FILE)["data"]
    assert [legend[kind] for kind in tokens[3::5]] == ["number", "number"]
