//! The language server. It checks scenes as `frac check` does, and never builds their geometry.
//!
//! One thread reads messages, and another answers them in order. A document is checked only when its analysis is
//! needed, and that one analysis serves every request until the next edit.

mod colors;
mod completion;
mod context;
mod diagnostics;
mod hover;
mod mentions;
mod navigation;
mod parameters;
mod position;
mod transport;
mod workspace;

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;

use gen_lsp_types::{
    CodeActionKind, CodeActionOptions, CompletionOptions, InitializeResult, LspNotificationMethod, LspRequestMethod,
    RenameOptions, ServerCapabilities, ServerInfo, TextDocumentSyncKind, TextDocumentSyncOptions, TextEdit,
};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value};

use crate::diagnostic::{FileId, Log};
use crate::{pipeline, syntax};
use diagnostics::Publisher;
use parameters::InDocument;
use position::Positions;
use workspace::Workspace;

/// Why a request failed.
type Refusal = (ErrorCode, String);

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
    phase: Phase,
}

/// Where the server is in the protocol's lifecycle.
#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Uninitialized,
    Running,
    ShutDown,
}

impl Server {
    fn run(
        mut self,
        inbox: &mpsc::Receiver<Result<Message, transport::Unreadable>>,
        out: &mut impl Write,
    ) -> io::Result<bool> {
        loop {
            // Diagnostics are published only when no message is waiting, so quick typing never builds a queue.
            let Ok(message) =
                inbox.try_recv().or_else(|_| self.publish(out).map(|()| inbox.recv()).unwrap_or(Err(mpsc::RecvError)))
            else {
                return Ok(self.phase == Phase::ShutDown);
            };
            match message {
                Err(unreadable) => unreadable.answer(out)?,
                Ok(Message::Request(request)) => Message::from(self.respond(request)).write(out)?,
                Ok(Message::Notification(notification))
                    if LspNotificationMethod::from(&*notification.method) == LspNotificationMethod::Exit =>
                {
                    return Ok(self.phase == Phase::ShutDown);
                }
                Ok(Message::Notification(Notification { method, params })) if self.phase == Phase::Running => {
                    self.handle_notification(&method, params).unwrap_or_else(|error| ignore(&method, &error));
                }
                Ok(_) => {}
            }
        }
    }

    fn publish(&mut self, out: &mut impl Write) -> io::Result<()> {
        let notifications =
            catch_unwind(AssertUnwindSafe(|| self.publisher.notifications(&mut self.workspace))).unwrap_or_default();
        let method = LspNotificationMethod::TextDocumentPublishDiagnostics;
        notifications.into_iter().try_for_each(|notifications| {
            Message::from(Notification::new(method.to_string(), notifications)).write(out)
        })
    }

    fn handle_notification(&mut self, method: &str, parameters: Value) -> serde_json::Result<()> {
        use LspNotificationMethod::*;
        match method.into() {
            TextDocumentDidOpen | TextDocumentDidChange => self.workspace.change(from_value(parameters)?),
            TextDocumentDidClose => {
                self.workspace.close(from_value::<InDocument>(parameters)?.text_document.uri.as_ref())
            }
            TextDocumentDidSave | WorkspaceDidChangeWatchedFiles => self.workspace.forget_all(),
            _ => {}
        }
        Ok(())
    }

    /// A bug in one answer must not end the user's editing, so a panic becomes an error.
    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let answer = catch_unwind(AssertUnwindSafe(|| self.answer(&method, params)));
        match answer.unwrap_or_else(|_| Err((ErrorCode::InternalError, "frac has met a fault of its own".into()))) {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        }
    }

    fn answer(&mut self, method: &str, parameters: Value) -> Result<Value, Refusal> {
        use LspRequestMethod::*;
        let workspace = &self.workspace;
        match method.into() {
            _ if self.phase == Phase::ShutDown => {
                Err((ErrorCode::InvalidRequest, "the server has been shut down".into()))
            }
            Initialize if self.phase == Phase::Running => {
                Err((ErrorCode::InvalidRequest, "the server is initialized already".into()))
            }
            Initialize => {
                let options = typed::<parameters::Initialize>(parameters)?.initialization_options;
                self.workspace.root = options["root"].as_str().map(Into::into);
                self.phase = Phase::Running;
                untyped(capabilities())
            }
            _ if self.phase == Phase::Uninitialized => {
                Err((ErrorCode::ServerNotInitialized, "the first request must be `initialize`".into()))
            }
            Shutdown => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            TextDocumentRename => untyped(
                navigation::rename(workspace, typed(parameters)?).map_err(|why| (ErrorCode::RequestFailed, why))?,
            ),
            TextDocumentPrepareRename => untyped(navigation::prepare_rename(workspace, &typed(parameters)?)),
            TextDocumentDefinition => untyped(navigation::definition(workspace, &typed(parameters)?)),
            TextDocumentReferences => untyped(navigation::references(workspace, &typed(parameters)?)),
            TextDocumentDocumentSymbol => untyped(navigation::symbols(workspace, &typed(parameters)?)),
            TextDocumentCompletion => untyped(completion::items(workspace, &typed(parameters)?)),
            TextDocumentHover => untyped(hover::answer(workspace, &typed(parameters)?)),
            TextDocumentCodeAction => untyped(diagnostics::fixes(workspace, &typed(parameters)?)),
            TextDocumentDocumentColor => untyped(colors::swatches(workspace, &typed(parameters)?)),
            TextDocumentColorPresentation => untyped(colors::spellings(&typed(parameters)?)),
            TextDocumentFormatting => untyped(formatting(workspace, &typed(parameters)?)),
            _ => Err((ErrorCode::MethodNotFound, format!("frac does not answer {method}"))),
        }
    }
}

fn typed<T: DeserializeOwned>(parameters: Value) -> Result<T, Refusal> {
    // Parameters that are left out are read as an object with no fields.
    let parameters = if parameters.is_null() { Value::Object(Default::default()) } else { parameters };
    from_value(parameters).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

fn untyped(result: impl Serialize) -> Result<Value, Refusal> {
    serde_json::to_value(result).map_err(|error| (ErrorCode::InternalError, error.to_string()))
}

/// What cannot be read and has no reply goes to standard error, which editors keep as the server's log.
fn ignore(what: &str, error: &serde_json::Error) {
    _ = writeln!(io::stderr(), "frac: ignoring {what} that cannot be read: {error}");
}

fn capabilities() -> InitializeResult {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::Full),
        save: Some(true.into()),
        ..Default::default()
    };
    let capabilities = ServerCapabilities {
        text_document_sync: Some(sync.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec![":".into(), "\"".into()]),
            ..Default::default()
        }),
        rename_provider: Some(RenameOptions { prepare_provider: Some(true), ..Default::default() }.into()),
        code_action_provider: Some(
            CodeActionOptions { code_action_kinds: Some(vec![CodeActionKind::QuickFix]), ..Default::default() }.into(),
        ),
        hover_provider: Some(true.into()),
        definition_provider: Some(true.into()),
        references_provider: Some(true.into()),
        document_symbol_provider: Some(true.into()),
        color_provider: Some(true.into()),
        document_formatting_provider: Some(true.into()),
        ..Default::default()
    };
    let server_info = ServerInfo { name: "frac".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
    InitializeResult { capabilities, server_info: Some(server_info) }
}

fn formatting(workspace: &Workspace, request: &InDocument) -> Option<Vec<TextEdit>> {
    let text = workspace.text(request.text_document.uri.as_ref())?;
    let tidy = syntax::format(FileId::default(), text, &mut Log::default())?;
    Some(Vec::from_iter((tidy != text).then(|| TextEdit::new(Positions::of(text).range(0..text.len()), tidy))))
}
