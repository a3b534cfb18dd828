//! The example studies, which are built into the program. Their surveys and dimensions are invented.

macro_rules! examples {
    ($($name:literal: [$($file:literal),*]),* $(,)?) => {
        /// Each example's name, and its files with the study first.
        pub const ALL: &[(&str, &[(&str, &str)])] = &[$(($name, &[$(($file, include_str!(concat!("../fixtures/", $file)))),*])),*];
    };
}

examples! {
    "box-girder": ["box-girder.toml", "box-girder-surveys.csv"],
    "tube-tension": ["tube-tension.toml"],
    "column": ["column.toml"],
    "pitted-wall": ["pitted-wall.toml"],
    "prestressed-beam": ["prestressed-beam.toml", "prestressed-beam-currents.csv"],
    "pipe-defect": ["pipe-defect.toml"],
    "pipe-crack": ["pipe-crack.toml"],
    "custom": ["custom.toml"],
    "piping": ["piping.toml", "piping-surveys.csv"],
    "tally": ["tally.toml", "tally.csv"],
}
