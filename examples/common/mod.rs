//! What the examples that draw share.

use plotters::style::RGBColor;
use std::path::PathBuf;

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

pub const BLUE: RGBColor = RGBColor(0, 114, 178);
pub const ORANGE: RGBColor = RGBColor(213, 94, 0);

/// Where a picture goes: into the folder given as the first argument, or else into `target`.
pub fn picture(name: &str) -> Outcome<PathBuf> {
    let folder = PathBuf::from(std::env::args_os().nth(1).unwrap_or("target".into()));
    std::fs::create_dir_all(&folder).map_err(|error| format!("cannot create {}: {error}", folder.display()))?;
    println!("Drawing {}", folder.join(name).display());
    Ok(folder.join(name))
}
