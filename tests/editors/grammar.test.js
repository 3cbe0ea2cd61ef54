// The TextMate grammar, run over every scene by the tokenizer that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";
import { createRegistry } from "vscode-tmgrammar-test/dist/common/index.js";

test("every part of every scene has a scope, and none runs on past its line", async () => {
  const registry = createRegistry([{ scopeName: "source.frac", path: "grammar/vscode/frac.tmLanguage.json" }]);
  const grammar = await registry.loadGrammar("source.frac");
  const scenes = readdirSync("scenes").filter((name) => name.endsWith(".frac"));
  assert.ok(grammar && scenes.length > 0);
  for (const name of scenes) {
    const scopes = new Set();
    for (const line of readFileSync(`scenes/${name}`, "utf8").split("\n")) {
      const result = grammar.tokenizeLine(line, null);
      assert.equal(result.ruleStack.depth, 1, `${name}: ${line}`);
      for (const token of result.tokens) {
        assert.ok(token.scopes.length > 1 || !line.slice(token.startIndex, token.endIndex).trim(), `${name}: ${line}`);
        scopes.add(token.scopes.at(-1));
      }
    }
    assert.ok(scopes.has("storage.type.frac") && scopes.has("support.type.property-name.frac"), name);
  }
});
