// Starts `frac lsp` for .frac files.

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

exports.activate = () => {
  const settings = workspace.getConfiguration("frac");
  client = new LanguageClient(
    "frac",
    { command: settings.get("path", "frac"), args: ["lsp"] },
    {
      documentSelector: [{ language: "frac" }],
      initializationOptions: { root: settings.get("root") || undefined },
      synchronize: { fileEvents: workspace.createFileSystemWatcher("**/*.{frac,csv,tsv,geojson,json}") },
    },
  );
  return client.start();
};

exports.deactivate = () => client?.stop();
