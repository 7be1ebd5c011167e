// SPDX-License-Identifier: GPL-2.0

//! Misadjusts the digitizer, runs `analog-ctl adjust`, and holds the result against the source.

use super::*;
use rig::bench::Row;

const CHANNELS: [&str; 3] = ["red", "green", "blue"];
pub const SCENES: [&str; 3] = ["desktop", "text", "pixel-art"];
/// The largest error of a sample, in codes.
const NOISE: u32 = 4;
/// The limit of the default board's part.
const FASTEST_HZ: u64 = 170_000_000;

/// Modes that are in no table of the driver's.
const UNLISTED: [&str; 7] = [
    DOS_GRAPHICS,
    "28.322 720 738 846 900 350 387 389 449 +hsync -vsync",
    "21.053 640 704 768 848 400 407 415 440 -hsync -vsync",
    "30.24 640 704 768 864 480 483 486 525 -hsync -vsync",
    "57.283 832 864 928 1152 624 625 628 667 -hsync -vsync",
    "14.318 640 720 784 912 200 224 227 262 -hsync -vsync sync=composite",
    "92.94 1152 1180 1308 1504 900 902 906 937 -hsync -vsync sync=green",
];

/// A figure's name and unit, and the most that it may be.
const LIMITS: [(&str, &str, f64); 6] = [
    ("error in samples per line", "samples", 0.0),
    ("error in phase", "64ths", 2.0),
    ("error in position and size", "pixels", 0.0),
    ("error in black and white", "codes", 2.0),
    ("frames captured", "frames", 90.0),
    ("time, with detection", "frames", f64::INFINITY),
];

/// A source, and the codes of its black and white at unity gain.
pub struct Trial {
    modeline: String,
    black: [u32; 3],
    white: [u32; 3],
}

/// The same signal at `samples` per line, with the window off the picture.
pub fn misadjusted(source: &Timings, samples: u32) -> Timings {
    let scale = |length: u32| length * samples / source.htotal();
    let mut wrong = Timings {
        pixelclock: source.pixelclock * u64::from(samples) / u64::from(source.htotal()),
        width: scale(source.width) & !1,
        hsync: scale(source.hsync),
        hbackporch: scale(source.hbackporch) * 3 / 4,
        hfrontporch: 0,
        ..*source
    };
    wrong.hfrontporch = samples - wrong.htotal();
    let lines = wrong.vbackporch.min(3);
    wrong.vbackporch -= lines;
    wrong.vfrontporch += lines;
    wrong.il_vbackporch -= lines * wrong.interlaced;
    wrong.il_vfrontporch += lines * wrong.interlaced;
    wrong
}

impl Trial {
    /// Every other source has a black above its blanking.
    pub fn new(modeline: &str, rng: &mut Rng) -> Self {
        let pedestal = *pick(rng, &[0, 20]);
        Self {
            modeline: modeline.to_owned(),
            black: [(); 3].map(|()| rng.u32(0..=pedestal)),
            white: [(); 3].map(|()| rng.u32(215..=290)),
        }
    }

    /// Plugs the source in, with black and white `inset` codes nearer to each other.
    fn plug(&self, isl: &Chip, inset: u32) {
        let list = |levels: [u32; 3]| levels.map(|level| level.to_string()).join(",");
        let black = list(self.black.map(|level| level + inset));
        let white = list(self.white.map(|level| level - inset));
        let source = format!("{} black={black} white={white}", self.modeline);
        isl.sim.write("source1", source);
    }

    /// Starts at `samples` per line. Returns the figures of [`LIMITS`].
    pub fn run(&self, scene: &str, samples: u32, rng: &mut Rng) -> [f64; 6] {
        let (isl, source) = (Chip::isl(), Timings::from_modeline(&self.modeline));
        let node = isl.subdev();
        self.plug(&isl, 0);
        isl.sim.write("scene", scene);
        isl.sim.write("noise", NOISE);
        // Composite sync has no polarities, so the sync is described as the driver sees it.
        let polarities = node.query_timings().expect(&self.modeline).polarities;
        let start = misadjusted(
            &Timings {
                polarities,
                ..source
            },
            samples,
        );
        node.set_timings(start).expect(&self.modeline);
        node.set("ablc", 1);
        node.set("sampling_phase", rng.i64(0..64));
        for channel in CHANNELS {
            node.set(&format!("{channel}_gain"), rng.i64(30..160));
            node.set(&format!("{channel}_offset"), rng.i64(-30..30));
        }

        let (printed, time) = timed(|| ctl("adjust"));
        let heading = printed.lines().next().unwrap();
        let frames = heading.rsplit(' ').nth(1).unwrap().parse().expect(heading);
        let truth = isl.sim.read("truth");
        let best = truth
            .lines()
            .find_map(|line| line.strip_prefix("best_phase="));
        let late = node.get("sampling_phase") - best.unwrap().parse::<i64>().unwrap();
        // Phase 0 of one column comes just after phase 63 of the column before it.
        let turns = (late + 32).div_euclid(64);
        let found = node.timings().unwrap();
        let misplaced = [
            found
                .hbackporch
                .abs_diff((i64::from(source.hbackporch) - turns) as u32),
            (found.vsync + found.vbackporch).abs_diff(source.vsync + source.vbackporch),
            found.width.abs_diff(source.width),
            found.height.abs_diff(source.height),
        ];
        [
            found.htotal().abs_diff(source.htotal()).into(),
            (late - 64 * turns).abs() as f64,
            misplaced.into_iter().max().unwrap().into(),
            self.level_error(&isl, &node),
            frames,
            time.as_secs_f64() * source.field_rate_hz() / f64::from(1 + source.interlaced),
        ]
    }

    /// A level beyond the codes would be hidden by clipping. So both are also seen from a known
    /// distance inside, and carried out by the datasheet's gain.
    fn level_error(&self, isl: &Chip, node: &Node) -> f64 {
        isl.sim.write("noise", 0);
        isl.sim.write("scene", "text");
        let mut worst = 0f64;
        for inset in [0, 16] {
            self.plug(isl, inset);
            node.query_timings().unwrap();
            let frame = isl.snap();
            // Between the words of the title there is white, and below it a blank line of text.
            let (x, height) = (frame.size().0 / 2, frame.size().1);
            let column: Vec<_> = (0..height / 4).map(|y| frame.pixel(x, y)).collect();
            for (c, channel) in CHANNELS.iter().enumerate() {
                let gain = 0.5 + node.get(&format!("{channel}_gain")) as f64 / 170.0;
                let (codes, inside) =
                    (column.iter().map(|pixel| pixel[c]), gain * f64::from(inset));
                let black = f64::from(codes.clone().min().unwrap()) - inside;
                let white = f64::from(codes.max().unwrap()) + inside;
                worst = worst.max(black.abs()).max((white - 255.0).abs());
            }
        }
        worst
    }
}

/// The figures that are beyond their limits.
pub fn misses(figures: [f64; 6]) -> Vec<String> {
    let missed = LIMITS
        .iter()
        .zip(figures)
        .filter(|(limit, figure)| *figure > limit.2);
    missed
        .map(|((name, unit, _), figure)| format!("{name}: {figure:.1} {unit}"))
        .collect()
}

/// Each of the unlisted modes and every third preset, with each scene.
pub fn over_modes_and_scenes() {
    let mut presets = Chip::isl().subdev().enum_timings().unwrap();
    presets.retain(|preset| preset.htotal() * 85 / 100 >= 512);
    let mut modes: Vec<_> = presets.iter().step_by(3).map(Timings::modeline).collect();
    modes.extend(
        [DOS_TEXT]
            .iter()
            .chain(&UNLISTED)
            .map(|mode| mode.to_string()),
    );
    assert!(modes.len() >= 30, "only {} modes", modes.len());

    let mut rng = rng();
    let mut trials = Vec::new();
    for (index, mode) in modes.iter().enumerate() {
        let source = Timings::from_modeline(mode);
        let most = (FASTEST_HZ * u64::from(source.htotal()) / source.pixelclock) as u32;
        let mut permille = [850, 1150, rng.u32(850..=1150)];
        permille.rotate_left(index % 3);
        for (scene, permille) in SCENES.into_iter().zip(permille) {
            let samples = (source.htotal() * permille / 1000).min(most);
            let figures = Trial::new(mode, &mut rng).run(scene, samples, &mut rng);
            for miss in misses(figures) {
                note!("{mode}, {scene}, from {samples}: {miss}");
            }
            trials.push(figures);
        }
    }
    let method = format!("{} modes, 3 scenes, noise of {NOISE} codes", modes.len());
    for (index, (name, unit, limit)) in LIMITS.into_iter().enumerate() {
        let samples: Vec<_> = trials.iter().map(|figures| figures[index]).collect();
        let row = Row::new(&format!("analog-ctl adjust: {name}"), unit, &samples).note(&method);
        if limit.is_finite() {
            row.target(limit)
        } else {
            row
        }
        .report();
    }
}
