//! The signals that would otherwise end a replay with the terminal still taken over.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tokio::runtime::{Builder, Runtime};

pub(super) struct Signals {
    runtime: Runtime,
    received: Arc<AtomicBool>,
}

impl Signals {
    pub fn listen() -> io::Result<Self> {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let received = Arc::new(AtomicBool::new(false));
        let entered = runtime.enter();
        #[cfg(unix)]
        let streams = {
            use tokio::signal::unix::{SignalKind, signal};
            [
                SignalKind::interrupt(),
                SignalKind::terminate(),
                SignalKind::hangup(),
            ]
            .map(signal)
        };
        #[cfg(windows)]
        let streams = [tokio::signal::windows::ctrl_break()];
        for stream in streams {
            let (mut stream, received) = (stream?, Arc::clone(&received));
            runtime.spawn(async move {
                stream.recv().await;
                received.store(true, Ordering::SeqCst);
            });
        }
        drop(entered);
        Ok(Self { runtime, received })
    }

    pub fn ask_to_stop(&self) -> bool {
        // Yielding lets the runtime look at its signals once, without waiting.
        self.runtime.block_on(tokio::task::yield_now());
        self.received.load(Ordering::SeqCst)
    }
}
