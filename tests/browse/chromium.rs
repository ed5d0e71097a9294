//! Drives one tab of headless Chromium through its debugging pipe.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::support::Lab;
use crate::support::process::wait_until;

/// Chromium reads commands from descriptor 3 and answers on 4. It can resolve no name.
const LAUNCH: &str = "exec chromium --headless --no-sandbox --disable-gpu --hide-scrollbars --no-proxy-server \
    --disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND, EXCLUDE 127.0.0.1' \
    --user-data-dir=\"$0\" --remote-debugging-pipe 3<&0 4>&1 >/dev/null 2>&1";

pub struct Browser {
    process: Child,
    replies: BufReader<ChildStdout>,
    calls: u64,
    tab: Option<Value>,
    events: Vec<Value>,
}

impl Browser {
    pub fn start(lab: &Lab) -> Browser {
        let mut launch = Command::new("/bin/sh");
        launch.args(["-c", LAUNCH]).arg(lab.path("profile")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = launch.spawn().unwrap();
        let replies = BufReader::new(process.stdout.take().unwrap());
        let mut browser = Browser { process, replies, calls: 0, tab: None, events: Vec::new() };
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }))["targetId"].take();
        let mut attached =
            browser.call("Target.attachToTarget", json!({ "targetId": target, "flatten": true }));
        browser.tab = Some(attached["sessionId"].take());
        for domain in ["Log.enable", "Network.enable", "Runtime.enable"] {
            browser.call(domain, json!({}));
        }
        browser
    }

    /// Null when the call fails, as it may while the tab changes page.
    pub fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.calls += 1;
        let mut request = json!({ "id": self.calls, "method": method, "params": parameters });
        self.tab.iter().for_each(|tab| request["sessionId"] = tab.clone());
        write!(self.process.stdin.as_mut().unwrap(), "{request}\0").unwrap();
        loop {
            let mut bytes = Vec::new();
            self.replies.read_until(0, &mut bytes).unwrap();
            assert_eq!(bytes.pop(), Some(0), "Chromium has ended");
            let mut message: Value = serde_json::from_slice(&bytes).unwrap();
            if message["id"] == self.calls {
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    pub fn evaluate(&mut self, script: &str) -> Value {
        let mut outcome =
            self.call("Runtime.evaluate", json!({ "expression": script, "returnByValue": true }));
        assert!(outcome["exceptionDetails"].is_null(), "{script}: {outcome}");
        outcome["result"]["value"].take()
    }

    pub fn open(&mut self, url: &str) {
        self.call("Page.navigate", json!({ "url": url }));
    }

    pub fn wait_for_text(&mut self, selector: &str, text: &str) {
        let script =
            format!("document.readyState == 'complete' && document.querySelector({selector:?})?.innerText");
        let shows = |shown: Value| shown.as_str().is_some_and(|shown| shown.contains(text));
        wait_until(&format!("{selector} shows {text:?}"), || shows(self.evaluate(&script)));
    }

    pub fn emulate(&mut self, width: u32, theme: &str) {
        let screen = json!({ "width": width, "height": 1000, "deviceScaleFactor": 1, "mobile": false });
        self.call("Emulation.setDeviceMetricsOverride", screen);
        let features = json!({ "features": [{ "name": "prefers-color-scheme", "value": theme }] });
        self.call("Emulation.setEmulatedMedia", features);
    }

    pub fn keep_screenshot(&mut self, name: &str) {
        let Some(folder) = std::env::var_os("ORTHOTUNE_SCREENSHOTS") else { return };
        let picture = self.call("Page.captureScreenshot", json!({}));
        let file = std::fs::File::create(std::path::Path::new(&folder).join(format!("{name}.png"))).unwrap();
        let mut decoder =
            Command::new("base64").arg("-d").stdin(Stdio::piped()).stdout(file).spawn().unwrap();
        decoder.stdin.take().unwrap().write_all(picture["data"].as_str().unwrap().as_bytes()).unwrap();
        assert!(decoder.wait().unwrap().success());
    }

    /// No script failed, nothing broke the content policy, and every request went to `origin`.
    pub fn assert_clean(&self, origin: &str) {
        let of_kind =
            |method: &'static str| self.events.iter().filter(move |event| event["method"] == method);
        let errors = of_kind("Log.entryAdded").filter(|event| event["params"]["entry"]["level"] == "error");
        assert_eq!(errors.chain(of_kind("Runtime.exceptionThrown")).next(), None);
        let urls = of_kind("Network.requestWillBeSent")
            .filter_map(|event| event["params"]["request"]["url"].as_str());
        // Chromium draws some of its own controls from data URLs.
        let (ours, others): (Vec<_>, Vec<_>) =
            urls.filter(|url| !url.starts_with("data:")).partition(|url| url.starts_with(origin));
        assert!(!ours.is_empty() && others.is_empty(), "{others:?}");
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Chromium quits, with all its helpers, when its pipe closes.
        drop(self.process.stdin.take());
        let _ = self.process.wait();
    }
}
