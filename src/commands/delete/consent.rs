//! Asks the person at the terminal before something that cannot be undone.

use std::io::{self, IsTerminal, Write};

/// `None` when there is no terminal to ask at. Anything but a yes is a no.
pub fn ask(question: &str) -> io::Result<Option<bool>> {
    if !io::stdin().is_terminal() {
        return Ok(None);
    }
    write!(io::stderr(), "{question} [y/N] ")?;
    let mut reply = String::new();
    io::stdin().read_line(&mut reply)?;
    Ok(Some(matches!(reply.trim().to_lowercase().as_str(), "y" | "yes")))
}
