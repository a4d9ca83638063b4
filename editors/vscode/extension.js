// Starts `rulewarden lsp`. The server does everything else.

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = async () => {
  const settings = workspace.getConfiguration("rulewarden");
  const server = { command: settings.get("path"), args: ["lsp", ...settings.get("arguments")] };
  const documentSelector = [
    { scheme: "file", language: "asp" },
    { scheme: "untitled", language: "asp" },
    // Another extension may have claimed these files under a language of its own.
    { scheme: "file", pattern: "**/*.{lp,asp}" },
    // So that renaming a predicate fits a configuration that is not saved yet.
    { scheme: "file", pattern: "**/rulewarden.toml" },
  ];
  client = new LanguageClient("rulewarden", "rulewarden", server, { documentSelector });
  await client.start();
};

exports.deactivate = () => client?.stop();
