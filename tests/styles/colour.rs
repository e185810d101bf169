//! Colour conversion: helpers as callbacks, matrices and tuple results.

use isa_runtime::enclose;

const TO_XYZ: [[f64; 3]; 3] = [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]];

#[enclose]
fn linear(channel: f64) -> f64 {
    if channel <= 0.04045 { channel / 12.92 } else { ((channel + 0.055) / 1.055).powf(2.4) }
}

#[enclose]
fn xyz(rgb: [f64; 3]) -> [f64; 3] {
    let rgb = rgb.map(linear);
    TO_XYZ.map(|row| row.iter().zip(rgb).map(|(m, c)| m * c).sum())
}

#[enclose]
fn lab(rgb: [f64; 3]) -> (f64, f64, f64) {
    let f = |t: f64| -> f64 {
        if t > 0.008_856 {
            return t.cbrt();
        }
        7.787 * t + 16.0 / 116.0
    };
    let [x, y, z] = xyz(rgb);
    let (fx, fy, fz) = (f(x / 0.9505), f(y), f(z / 1.089));
    (116.0 * fy - 16.0, 500.0 * (fx - fy), 200.0 * (fy - fz))
}

#[allow(clippy::float_cmp)]
#[enclose]
fn hue_and_saturation(r: f64, g: f64, b: f64) -> [f64; 2] {
    let (max, min) = (r.max(g).max(b), r.min(g).min(b));
    let chroma = max - min;
    if chroma < 1e-3 {
        return [0.0, 0.0];
    }
    let mut hue = if max == r {
        (g - b) / chroma
    } else if max == g {
        (b - r) / chroma + 2.0
    } else {
        (r - g) / chroma + 4.0
    };
    hue *= 60.0;
    if hue < 0.0 {
        hue += 360.0;
    }
    [hue % 360.0, chroma / max]
}

#[enclose]
fn polar(a: f64, b: f64) -> [f64; 2] {
    [a.hypot(b), b.atan2(a).to_degrees().rem_euclid(360.0)]
}

#[test]
fn they_are_enclosed() {
    let cube = [(0.0, 1.0); 3];
    check!(cube, |rgb| xyz(rgb), |d| xyz_enclose(d));
    check!(cube, |rgb| <[f64; 3]>::from(lab(rgb)), |d| <[_; 3]>::from(lab_enclose(d)));
    check!([(0.1, 1.0); 3], |[r, g, b]| hue_and_saturation(r, g, b), |d| hue_and_saturation_enclose(d));
    check!([(-50.0, 80.0); 2], |[a, b]| polar(a, b), |d| polar_enclose(d));
}
