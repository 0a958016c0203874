//! Turns frames into the bytes of a PNG, a GIF or an MP4.

use std::collections::HashMap;
use std::io::{Cursor, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use image::RgbImage;

use crate::base::source::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    Png,
    Gif,
    Mp4,
}

impl Medium {
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "png" => Ok(Self::Png),
            "gif" => Ok(Self::Gif),
            "mp4" => Ok(Self::Mp4),
            _ => Err(Error::new(format!("{} must end in .png, .gif or .mp4", path.display()))),
        }
    }
}

pub enum Encoder {
    Png(Vec<u8>),
    Gif(Box<Gif>),
    Mp4(Ffmpeg),
}

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("cannot encode the picture: {cause}"))
}

impl Encoder {
    pub fn new(medium: Medium, (width, height): (u32, u32), fps: u32) -> Result<Self> {
        Ok(match medium {
            Medium::Png => Self::Png(Vec::new()),
            Medium::Gif => {
                let mut encoder = gif::Encoder::new(Vec::new(), width as u16, height as u16, &[]).map_err(failed)?;
                encoder.set_repeat(gif::Repeat::Infinite).map_err(failed)?;
                Self::Gif(Box::new(Gif { encoder, shown: None, frames: 0, fps }))
            }
            Medium::Mp4 => Self::Mp4(Ffmpeg::start(width, height, fps)?),
        })
    }

    pub fn add(&mut self, frame: RgbImage) -> Result<()> {
        match self {
            Self::Png(bytes) => frame.write_to(&mut Cursor::new(bytes), image::ImageFormat::Png).map_err(failed),
            Self::Gif(gif) => gif.add(frame),
            Self::Mp4(ffmpeg) => ffmpeg.add(&frame),
        }
    }

    pub fn finish(self) -> Result<Vec<u8>> {
        match self {
            Self::Png(bytes) => Ok(bytes),
            Self::Gif(gif) => gif.encoder.into_inner().map_err(failed),
            Self::Mp4(ffmpeg) => ffmpeg.finish(),
        }
    }
}

/// Each frame holds only the pixels that changed, in a palette of its own. A still camera then gives a small file.
pub struct Gif {
    encoder: gif::Encoder<Vec<u8>>,
    /// The true colour of each pixel when it was last written.
    shown: Option<RgbImage>,
    frames: u32,
    fps: u32,
}

impl Gif {
    const UNCHANGED: u8 = 255;
    /// A colour channel may drift by this much before its pixel is written again.
    const TOLERANCE: u8 = 3;

    fn add(&mut self, frame: RgbImage) -> Result<()> {
        let is_first = self.shown.is_none();
        let shown = self.shown.get_or_insert_with(|| frame.clone());
        let mut changed = Vec::new();
        for (index, (old, new)) in shown.pixels_mut().zip(frame.pixels()).enumerate() {
            if is_first || old.0.iter().zip(new.0).any(|(old, new)| old.abs_diff(new) > Self::TOLERANCE) {
                *old = *new;
                changed.push((index, [new[0], new[1], new[2], 255]));
            }
        }
        let (palette, index_of) = palette(changed.iter().map(|(_, colour)| *colour));
        let mut pixels = vec![Self::UNCHANGED; frame.len() / 3];
        for (index, colour) in &changed {
            pixels[*index] = index_of[colour];
        }

        let mut written = gif::Frame::from_palette_pixels(
            frame.width() as u16,
            frame.height() as u16,
            pixels,
            palette,
            Some(Self::UNCHANGED),
        );
        // Delays are whole hundredths of a second. Rounding the ends, not the delays, keeps the pace true.
        let end = |frames: u32| frames * 100 / self.fps;
        written.dispose = gif::DisposalMethod::Keep;
        written.delay = (end(self.frames + 1) - end(self.frames)) as u16;
        self.frames += 1;
        self.encoder.write_frame(&written).map_err(failed)
    }
}

/// 256 entries of red, green and blue, of which the last is unused, and the entry for each of `colours`.
fn palette(colours: impl Iterator<Item = [u8; 4]>) -> (Vec<u8>, HashMap<[u8; 4], u8>) {
    let mut counts = indexmap::IndexMap::<_, usize>::new();
    for colour in colours {
        *counts.entry(colour).or_default() += 1;
    }
    let (mut entries, index_of): (Vec<u8>, _) = if counts.len() <= Gif::UNCHANGED.into() {
        (
            counts.keys().flat_map(|colour| &colour[..3]).copied().collect(),
            counts.keys().copied().zip(0..=u8::MAX).collect(),
        )
    } else {
        // Weighted by the root of its count, a small lamp keeps its colour beside a large floor.
        let samples: Vec<u8> = counts.iter().flat_map(|(colour, count)| colour.repeat(count.isqrt())).collect();
        let quantiser = color_quant::NeuQuant::new(
            1,
            Gif::UNCHANGED.into(),
            &samples.repeat(200_000_usize.div_ceil(samples.len())),
        );
        (quantiser.color_map_rgb(), counts.keys().map(|colour| (*colour, quantiser.index_of(colour) as u8)).collect())
    };
    entries.resize(3 * 256, 0);
    (entries, index_of)
}

/// ffmpeg, reading raw frames from a pipe.
pub struct Ffmpeg {
    child: Child,
    folder: tempfile::TempDir,
}

impl Ffmpeg {
    fn start(width: u32, height: u32, fps: u32) -> Result<Self> {
        let folder = tempfile::tempdir().map_err(failed)?;
        // H.264 in the form that slide programs play needs even sides.
        let arguments = format!(
            "-loglevel error -f rawvideo -pixel_format rgb24 -video_size {width}x{height} -framerate {fps} -i - \
             -vf pad=ceil(iw/2)*2:ceil(ih/2)*2 -pix_fmt yuv420p -movflags +faststart replay.mp4"
        );
        let mut command = Command::new("ffmpeg");
        let child = command
            .args(arguments.split_whitespace())
            .current_dir(&folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .spawn();
        let help = "install ffmpeg, or write a .gif, which needs nothing else".to_owned();
        Ok(Self {
            child: child
                .map_err(|cause| Error::new(format!("cannot start ffmpeg for an MP4: {cause}")).with_help(help))?,
            folder,
        })
    }

    fn add(&mut self, frame: &RgbImage) -> Result<()> {
        let pipe = self.child.stdin.as_mut().expect("ffmpeg was started with a pipe");
        pipe.write_all(frame).map_err(|cause| failed(format_args!("ffmpeg stopped reading: {cause}")))
    }

    fn finish(mut self) -> Result<Vec<u8>> {
        match self.child.wait().map_err(failed)? {
            status if status.success() => std::fs::read(self.folder.path().join("replay.mp4")).map_err(failed),
            status => Err(failed(format_args!("ffmpeg ended with {status}"))),
        }
    }
}

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        // It has usually ended already.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
