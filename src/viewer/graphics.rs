//! Starts Bevy's renderer, and turns what can go wrong with a machine's graphics into a message.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, PoisonError};

use bevy::app::{PanicHandlerPlugin, PluginGroupBuilder};
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;

use crate::base::source::{Error, Result};

const INSTALL_DRIVER: &str = "install a Vulkan, Metal or DirectX 12 driver; on Debian or Ubuntu, `apt install mesa-vulkan-drivers libvulkan1` works even without a GPU";
pub const INSTALL_DISPLAY: &str = "a window needs an X11 or XWayland session, and on Debian or Ubuntu `apt install libxkbcommon-x11-0 libxcursor1 libxi6`; `render` needs no display";

/// Rendering stays on the app's own thread, so a frame shows the state that it was asked for.
pub fn plugins() -> PluginGroupBuilder {
    let plugins = DefaultPlugins.build().disable::<PanicHandlerPlugin>().disable::<PipelinedRenderingPlugin>();
    // With `-v` or `RUST_LOG`, Bevy's messages go where ours do.
    if tracing::dispatcher::has_been_set() {
        return plugins.disable::<LogPlugin>();
    }
    plugins.set(LogPlugin { level: Level::ERROR, filter: "wgpu_hal=off".into(), ..default() })
}

pub fn require_adapter() -> Result<()> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = bevy::tasks::block_on(instance.request_adapter(&default()));
    adapter
        .map(drop)
        .map_err(|_| Error::new("there is no graphics adapter to draw with").with_help(INSTALL_DRIVER.to_owned()))
}

/// Bevy, winit and wgpu report a missing library or a lost device by panicking. This makes an error of that.
pub fn guarded<T>(job: impl FnOnce() -> Result<T>, needs_display: bool) -> Result<T> {
    let cause = Arc::new(Mutex::new(None));
    let usual_hook = panic::take_hook();
    let first_cause = cause.clone();
    panic::set_hook(Box::new(move |panic| {
        let text = panic.payload_as_str().unwrap_or("no cause was given");
        first_cause.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_with(|| text.to_owned());
    }));
    let result = panic::catch_unwind(AssertUnwindSafe(job));
    panic::set_hook(usual_hook);
    result.unwrap_or_else(|_| {
        let cause = cause.lock().unwrap_or_else(PoisonError::into_inner).take().unwrap_or_default();
        // winit's errors wrap their cause in a place in its own source.
        let cause =
            cause.rsplit_once("error: ").map_or(cause.as_str(), |(_, inner)| inner.trim_end_matches([' ', '}', ')']));
        let (what, help) =
            if needs_display { ("the window", INSTALL_DISPLAY) } else { ("the renderer", INSTALL_DRIVER) };
        Err(Error::new(format!("{what} failed: {cause}")).with_help(help.to_owned()))
    })
}
