//! Asking the system not to sleep during a run. The guard treats a sleep as a fault all the same.

pub(super) const NOT_KEPT_AWAKE: &str =
    "deltat could not keep this computer awake: switch its sleep off, since a sleep stops the test";

/// The system stays awake for as long as this lives.
#[cfg(any(windows, target_os = "macos"))]
pub(super) fn keep_awake() -> Option<impl Sized> {
    let mut request = keepawake::Builder::default();
    let request = request.idle(true).sleep(true).app_name("deltat");
    request
        .reason("A high-voltage test is running")
        .create()
        .ok()
}

/// The system stays awake for as long as this lives. The helper ends when its input closes, so even
/// a killed deltat leaves none behind.
#[cfg(not(any(windows, target_os = "macos")))]
pub(super) fn keep_awake() -> Option<impl Sized> {
    use std::io::Read;
    use std::os::unix::process::CommandExt;
    use std::process::{Command, Stdio};
    use std::time::Duration;

    let mut helper = Command::new("systemd-inhibit")
        .args(["--what=sleep:idle", "--who=deltat"])
        .args([
            "--why=A high-voltage test is running",
            "sh",
            "-c",
            "echo; exec cat",
        ])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        // Ctrl-C is for deltat alone: the bench is still to be made safe after it.
        .process_group(0)
        .spawn()
        .ok()?;
    let (input, mut output) = (helper.stdin.take()?, helper.stdout.take()?);
    let (sender, granted) = std::sync::mpsc::channel();
    let listen = move || {
        let _ = sender.send(output.read_exact(&mut [0]).is_ok());
        helper.wait()
    };
    std::thread::Builder::new().spawn(listen).ok()?;
    (granted.recv_timeout(Duration::from_secs(1)) == Ok(true)).then_some(input)
}
