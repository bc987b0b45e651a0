//! What ends a command early.

use std::fmt::Display;
use std::path::Path;

/// What ends a command early. A fault in one input is a result line instead, and the rest go on.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// A wrong call, or a file that cannot be read or written. The exit status is 2.
    #[error("{0}")]
    Message(String),
    /// Nobody reads the results any more, or the user asked to stop. The end is quiet.
    #[error("stopped")]
    Stopped,
}

impl Failure {
    pub fn new(message: impl Display) -> Self {
        Self::Message(message.to_string())
    }

    /// "cannot `action` `path`: `cause`".
    pub fn file(action: &str, path: &Path, cause: impl Display) -> Self {
        Self::Message(format!("cannot {action} {}: {cause}", path.display()))
    }
}

impl From<certiprime::Error> for Failure {
    fn from(error: certiprime::Error) -> Self {
        Self::new(error)
    }
}
