//! The language server. It checks scenes as `frac check` does, and never builds their geometry.

mod colors;
mod completion;
mod context;
mod diagnostics;
mod hover;
mod mentions;
mod navigation;
mod position;
mod transport;
mod workspace;

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;

use serde_json::{Value, json};

use crate::diagnostic::{FileId, Log};
use crate::{pipeline, syntax};
use diagnostics::Publisher;
use position::Positions;
use workspace::Workspace;

/// The protocol's numbers for why a request failed.
const UNKNOWN_METHOD: i32 = -32601;
const INTERNAL_ERROR: i32 = -32603;
const REFUSED: i32 = -32803;

/// Serves standard input and output. Returns whether the editor asked it to shut down before it left.
pub fn serve() -> io::Result<bool> {
    let (sender, inbox) = mpsc::channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while transport::receive(&mut input).is_some_and(|message| sender.send(message).is_ok()) {}
    });
    let server = std::thread::Builder::new().stack_size(pipeline::CHECK_STACK);
    let server = server.spawn(move || Server::default().run(&inbox, &mut io::stdout().lock()))?;
    server.join().unwrap_or(Ok(false))
}

#[derive(Default)]
struct Server {
    workspace: Workspace,
    publisher: Publisher,
    is_shut_down: bool,
}

impl Server {
    fn run(mut self, inbox: &mpsc::Receiver<Value>, out: &mut impl Write) -> io::Result<bool> {
        loop {
            // Checking waits until no message does, so that quick typing never builds a queue.
            let Ok(message) =
                inbox.try_recv().or_else(|_| self.publish(out).map(|()| inbox.recv()).unwrap_or(Err(mpsc::RecvError)))
            else {
                return Ok(self.is_shut_down);
            };
            let (Some(method), parameters) = (message["method"].as_str(), &message["params"]) else { continue };
            let Some(id) = message.get("id") else {
                if method == "exit" {
                    return Ok(self.is_shut_down);
                }
                self.take_notice(method, parameters);
                continue;
            };
            let answer = catch_unwind(AssertUnwindSafe(|| self.answer(method, parameters)));
            let response =
                match answer.unwrap_or_else(|_| Err((INTERNAL_ERROR, "frac has met a fault of its own".into()))) {
                    Ok(result) => json!({ "jsonrpc": "2.0", "id": id, "result": result }),
                    Err((code, message)) => {
                        json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code, "message": message } })
                    }
                };
            transport::send(out, &response)?;
        }
    }

    fn publish(&mut self, out: &mut impl Write) -> io::Result<()> {
        let news = catch_unwind(AssertUnwindSafe(|| self.publisher.news(&mut self.workspace))).unwrap_or_default();
        let notice = |news| json!({ "jsonrpc": "2.0", "method": "textDocument/publishDiagnostics", "params": news });
        news.into_iter().try_for_each(|news: Value| transport::send(out, &notice(news)))
    }

    fn take_notice(&mut self, method: &str, parameters: &Value) {
        let document = &parameters["textDocument"];
        let uri = document["uri"].as_str().unwrap_or_default();
        match method {
            "textDocument/didOpen" => self.workspace.change(uri, &document["version"], std::slice::from_ref(document)),
            "textDocument/didChange" => {
                let changes = parameters["contentChanges"].as_array().map_or(&[][..], Vec::as_slice);
                self.workspace.change(uri, &document["version"], changes);
            }
            "textDocument/didClose" => self.workspace.close(uri),
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => self.workspace.forget_all(),
            _ => {}
        }
    }

    fn answer(&mut self, method: &str, parameters: &Value) -> Result<Value, (i32, String)> {
        let uri = parameters["textDocument"]["uri"].as_str().unwrap_or_default();
        let about_a_document: fn(&Workspace, &str, &Value) -> Option<Value> = match method {
            "initialize" => {
                self.workspace.root = parameters["initializationOptions"]["root"].as_str().map(Into::into);
                return Ok(capabilities());
            }
            "shutdown" => {
                self.is_shut_down = true;
                return Ok(Value::Null);
            }
            "textDocument/rename" => {
                return navigation::rename(&self.workspace, uri, parameters).map_err(|why| (REFUSED, why));
            }
            "textDocument/prepareRename" => navigation::prepare_rename,
            "textDocument/definition" => navigation::definition,
            "textDocument/references" => navigation::references,
            "textDocument/documentSymbol" => navigation::symbols,
            "textDocument/completion" => completion::items,
            "textDocument/hover" => hover::answer,
            "textDocument/codeAction" => diagnostics::fixes,
            "textDocument/documentColor" => colors::swatches,
            "textDocument/colorPresentation" => |_, _, parameters| Some(colors::spellings(parameters)),
            "textDocument/formatting" => formatting,
            _ => return Err((UNKNOWN_METHOD, format!("frac does not answer {method}"))),
        };
        Ok(about_a_document(&self.workspace, uri, parameters).unwrap_or_default())
    }
}

fn capabilities() -> Value {
    json!({
        "serverInfo": { "name": "frac", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "textDocumentSync": { "openClose": true, "change": 1, "save": true },
            "completionProvider": { "triggerCharacters": [":", "\""] },
            "renameProvider": { "prepareProvider": true },
            "codeActionProvider": { "codeActionKinds": ["quickfix"] },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentSymbolProvider": true,
            "colorProvider": true,
            "documentFormattingProvider": true,
        },
    })
}

fn formatting(workspace: &Workspace, uri: &str, _: &Value) -> Option<Value> {
    let text = workspace.text(uri)?;
    let tidy = syntax::format(FileId::default(), text, &mut Log::default())?;
    let edit = (tidy != text).then(|| json!({ "range": Positions::of(text).range(0..text.len()), "newText": tidy }));
    Some(Vec::from_iter(edit).into())
}
