//! `render`. These need a Vulkan driver; a software one will do.

use std::ops::Range;

use image::RgbImage;

use super::*;

impl WorkDir {
    /// Runs `render` with no display.
    #[track_caller]
    fn render(&self, arguments: &str) -> Output {
        let mut command = self.command(&format!("render {arguments}"));
        let output = Output::of(command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY"));
        assert_eq!(output.status, 0, "{}", output.stderr);
        output
    }

    fn picture(&self, name: &str) -> RgbImage {
        image::open(self.path(name)).unwrap().into_rgb8()
    }
}

/// In a picture of the default size, the panel is to the right of this column.
const PANEL_LEFT: u32 = 940;

/// How many pixels in a part of a picture have a colour, given as red, green and blue, that is wanted.
fn count_pixels(picture: &RgbImage, columns: Range<u32>, rows: Range<u32>, is_wanted: fn([i32; 3]) -> bool) -> usize {
    let pixels = picture.enumerate_pixels().filter(|(x, y, _)| columns.contains(x) && rows.contains(y));
    pixels.filter(|(_, _, pixel)| is_wanted(pixel.0.map(i32::from))).count()
}

fn is_green([red, green, blue]: [i32; 3]) -> bool {
    green > red + 40 && green > blue
}

fn is_orange([red, green, blue]: [i32; 3]) -> bool {
    red > 180 && (70..150).contains(&green) && blue < 60
}

fn is_dark([red, green, blue]: [i32; 3]) -> bool {
    red + green + blue < 300
}

/// Whether two pictures are alike to the left of the panel.
///
/// Another title in the panel moves letters in the font's texture, which rounds a few pixels otherwise.
fn show_the_same_scene(one: &RgbImage, other: &RgbImage) -> bool {
    let mut scene = one.enumerate_pixels().filter(|(x, _, _)| *x < PANEL_LEFT);
    scene.all(|(x, y, pixel)| {
        let other_pixel = other.get_pixel(x, y);
        (0..3).all(|channel| pixel.0[channel].abs_diff(other_pixel.0[channel]) <= 2)
    })
}

struct GifFrame {
    /// In hundredths of a second.
    delay: u16,
    /// Those that are not transparent.
    changed_pixels: usize,
}

fn gif_frames(path: &std::path::Path) -> Vec<GifFrame> {
    let mut decoder = gif::DecodeOptions::new().read_info(fs::File::open(path).unwrap()).unwrap();
    let mut frames = Vec::new();
    while let Some(frame) = decoder.read_next_frame().unwrap() {
        let changed_pixels = frame.buffer.iter().filter(|pixel| Some(**pixel) != frame.transparent).count();
        frames.push(GifFrame { delay: frame.delay, changed_pixels });
    }
    frames
}

#[test]
fn a_picture_from_a_cold_start_has_the_cell_and_the_overlay_and_a_replay_draws_the_same() {
    let dir = WorkDir::new();
    dir.render("--case 27 --at 8 --out a.png");
    let picture = dir.picture("a.png");
    assert_eq!(picture.dimensions(), (1280, 720));
    let welder_pixels = count_pixels(&picture, 0..PANEL_LEFT, 40..560, is_green);
    let vest_pixels = count_pixels(&picture, 0..PANEL_LEFT, 40..560, is_orange);
    let panel_text_pixels = count_pixels(&picture, PANEL_LEFT..1280, 0..600, is_dark);
    assert_above(welder_pixels, 2000);
    assert_above(vest_pixels, 500);
    assert_above(panel_text_pixels, 3000);

    dir.run("run --case 27 --log log.csv", 0);
    dir.render("log.csv --at 8 --out b.png");
    dir.render("log.csv --at 8.1 --out c.png");
    assert!(show_the_same_scene(&picture, &dir.picture("b.png")), "the replay differs from the run");
    assert!(!show_the_same_scene(&picture, &dir.picture("c.png")), "nothing has moved in 0.1 s");
}

#[test]
fn a_users_own_cell_is_drawn_from_its_file_and_a_changed_file_is_reported() {
    let dir = WorkDir::new();
    dir.copy("scenes/use-case.ron");
    dir.copy_edited("scenes/cells/welding-cell.ron", "kind: Machine,  at: (0, 2.65", "kind: Pedestal, at: (0, 2.65");
    dir.run("run scenes/use-case.ron --log log.csv", 0);
    dir.copy("scenes/cells/welding-cell.ron");
    let output = dir.render("log.csv --at 1 --out a.png --size 640x360 --no-panels --show");
    assert_contains(&output.stderr, "welding-cell.ron has changed since this run");
    // The welder's column is drawn as it was in the run: as a grey pedestal.
    assert_below(count_pixels(&dir.picture("a.png"), 0..640, 0..360, is_green), 20);
}

#[test]
fn an_animation_has_its_frames_and_they_move() {
    let dir = WorkDir::new();
    dir.render("--case 27 --from 4 --to 6 --fps 4 --speed 2 --compare none --size 320x180 --out a.gif");
    let frames = gif_frames(&dir.path("a.gif"));
    assert_eq!(frames.len(), 5);
    assert_eq!(frames[0].delay, 25);
    assert_eq!(frames[0].changed_pixels, 320 * 180);
    for frame in &frames[1..] {
        assert_in_range(frame.changed_pixels, 50..20_000);
    }

    let without_ffmpeg = Output::of(dir.command("render --to 0.2 --out a.mp4").env("PATH", ""));
    assert_eq!(without_ffmpeg.status, 2);
    assert_contains(&without_ffmpeg.stderr, "install ffmpeg, or write a .gif");
}

#[test]
fn bad_requests_are_refused() {
    let dir = WorkDir::new();
    dir.write("old.gif", "mine");
    dir.write("foreign.csv", "time,p\n0,true\n");
    dir.refuse("render --out a.jpg", "must end in .png, .gif or .mp4");
    dir.refuse("render --at 999 --out a.png", "--at 999 is after the end of the run");
    dir.refuse("render --at 1 --out a.gif", "--at is for pictures");
    dir.refuse("render --from 5 --to 2 --out a.gif", "is before --from");
    dir.refuse("render --size 9x9 --out a.png", "from 160 to 4096");
    dir.refuse("render --out old.gif", "already exists");
    dir.refuse("render foreign.csv --out a.png", "can't be played back without foreign.replay.json");
    dir.refuse("view foreign.csv --seed 3", "a log has its own controller");
    assert_eq!(dir.file_names("."), ["foreign.csv", "old.gif"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_missing_display_or_adapter_is_named_with_what_to_install() {
    let dir = WorkDir::new();
    let no_drivers =
        [("VK_DRIVER_FILES", "/nonexistent"), ("VK_ICD_FILENAMES", "/nonexistent"), ("DISPLAY", "nowhere")];
    for (line, variables, expected) in [
        ("view", &[("DISPLAY", "")][..], "there is no display"),
        ("view", &[("DISPLAY", "not a display")], "the window failed"),
        ("view", &no_drivers, "there is no graphics adapter"),
        ("render --out a.png", &no_drivers, "mesa-vulkan-drivers"),
    ] {
        let output = Output::of(dir.command(line).envs(variables.iter().copied()));
        assert_eq!(output.status, 2, "{}", output.stderr);
        assert_contains(&output.stderr, expected);
        assert_contains(&output.stderr, "apt install");
        assert_lacks(&output.stderr, "panicked");
    }
}
