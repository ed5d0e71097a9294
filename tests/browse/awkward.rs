//! A finished campaign whose names and output would do harm if they were taken for anything but text.
#![allow(dead_code)]

use crate::support::Lab;
use crate::support::process::Process;

pub const NAME: &str = "<i>it's & \"odd\"";
pub const MARKUP: &str = "<img src=x onerror=window.harmed=1>";
pub const FORMULA: &str = "=1+1";
pub const DATABASE: &str = "orthotune.db";

/// An L9 on two instances with two replicates. One of its nine settings crashes, printing markup.
pub fn lab() -> Lab {
    let lab = Lab::new();
    lab.write_script(
        "target.sh",
        "#!/bin/sh\nread size < \"$4\"\n\
         case \"$1 $2\" in '3 <'*) echo \"no luck with $2\" >&2; exit 3;; esac\n\
         echo $(( size + 10 * $1 + ${#2} + ($3 + $1) % 3 + ${DRIFT:-0} ))\n",
    );
    lab.write("small.txt", "100\n");
    lab.write("large.txt", "200\n");
    lab.write("awkward.toml", campaign(NAME, ""));
    lab.ok(&["run", "awkward.toml", "--jobs", "2"]);
    lab
}

pub fn campaign(name: &str, keys: &str) -> String {
    format!(
        "name = {name:?}\ninstances = ['small.txt', 'large.txt']\nreplicates = 2\nconfirmation_replicates = 3\n{keys}\n\
         [target]\ncommand = ['./target.sh', '{{value}}', '{{mode}}', '{{seed}}', '{{instance}}']\n\
         goal = 'minimize'\nfiles = ['target.sh']\n\
         [factors]\nvalue = [1, 2, 3]\nmode = ['{FORMULA}', '{MARKUP}', 'a,\"b\" c']\n\
         [baseline]\nvalue = 2\nmode = '{FORMULA}'\n"
    )
}

/// The dashboard's `HOST:PORT`, from the log.
pub fn dashboard_address(process: &mut Process) -> String {
    process.wait_for("dashboard at http://").split('/').next().unwrap().to_owned()
}
