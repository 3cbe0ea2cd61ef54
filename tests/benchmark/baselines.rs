//! Each job done the plain way, as a short program written for it alone would do it.

use std::fs::File;
use std::io::{BufWriter, Write};

use glam::DVec2;
use rayon::prelude::*;

const SIDE: usize = 2048;

pub fn find(job: &str) -> Option<fn()> {
    Some(match job {
        "koch" => || svg(&turtle("F--F--F", &[('F', "F+F--F+F")], 9, 60.0)),
        "dragon" => || picture(&turtle("F", &[('F', "F+G"), ('G', "F-G")], 20, 90.0)),
        "plant" => || svg(&turtle("X", &[('X', "F[+X]F[-X]+X"), ('F', "FF")], 11, 20.0)),
        "mandelbrot" => mandelbrot,
        "heights" => height_map,
        "obj" => obj,
        _ => return None,
    })
}

fn file() -> BufWriter<File> {
    BufWriter::new(File::create("baseline").unwrap())
}

fn png(side: usize, color: png::ColorType, depth: png::BitDepth, bytes: &[u8]) {
    let mut encoder = png::Encoder::new(file(), side as u32, side as u32);
    encoder.set_color(color);
    encoder.set_depth(depth);
    encoder.set_compression(png::Compression::Fast);
    encoder.write_header().unwrap().write_image_data(bytes).unwrap();
}

/// Each point on the page, and whether the pen is down on the way there.
fn turtle(axiom: &str, rules: &[(char, &str)], depth: u32, degrees: f64) -> Vec<(DVec2, bool)> {
    let mut word = axiom.to_owned();
    for _ in 0..depth {
        for symbol in std::mem::take(&mut word).chars() {
            match rules.iter().find(|rule| rule.0 == symbol) {
                Some(rule) => word += rule.1,
                None => word.push(symbol),
            }
        }
    }
    let (turn, mut at, mut heading) = (DVec2::from_angle(degrees.to_radians()), DVec2::ZERO, DVec2::Y);
    let (mut saved, mut path) = (Vec::new(), vec![(at, false)]);
    for symbol in word.chars() {
        match symbol {
            'F' | 'G' => at += heading,
            '+' => heading = turn.rotate(heading),
            '-' => heading = turn.with_y(-turn.y).rotate(heading),
            '[' => saved.push((at, heading)),
            ']' => (at, heading) = saved.pop().unwrap(),
            _ => {}
        }
        path.extend(matches!(symbol, 'F' | 'G' | ']').then_some((at, symbol != ']')));
    }
    let (low, high) = path.iter().fold((at, at), |(low, high), (point, _)| (low.min(*point), high.max(*point)));
    path.into_iter()
        .map(|(point, draws)| ((point - low) * (0.9 * SIDE as f64 / (high - low).max_element()), draws))
        .collect()
}

fn svg(path: &[(DVec2, bool)]) {
    let mut out = file();
    write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg"><path fill="none" stroke="black" d=""#).unwrap();
    path.iter().for_each(|(point, draws)| {
        write!(out, "{}{:.2} {:.2}", if *draws { 'L' } else { 'M' }, point.x, point.y).unwrap()
    });
    write!(out, r#""/></svg>"#).unwrap();
}

fn picture(path: &[(DVec2, bool)]) {
    let mut pixmap = tiny_skia::Pixmap::new(SIDE as u32, SIDE as u32).unwrap();
    pixmap.fill(tiny_skia::Color::WHITE);
    let mut builder = tiny_skia::PathBuilder::new();
    for &(point, draws) in path {
        if draws {
            builder.line_to(point.x as f32, point.y as f32)
        } else {
            builder.move_to(point.x as f32, point.y as f32)
        }
    }
    pixmap.stroke_path(&builder.finish().unwrap(), &Default::default(), &Default::default(), Default::default(), None);
    png(SIDE, png::ColorType::Rgba, png::BitDepth::Eight, pixmap.data());
}

fn mandelbrot() {
    let level = |pixel: usize| {
        let (c, mut z) = (
            DVec2::new(-0.2, 0.6) + 0.2 * DVec2::new((pixel % SIDE) as f64, (pixel / SIDE) as f64) / SIDE as f64,
            DVec2::ZERO,
        );
        (0..1000)
            .position(|_| {
                z = z.rotate(z) + c;
                z.length_squared() > 4.0
            })
            .unwrap_or(0) as u8
    };
    png(
        SIDE,
        png::ColorType::Grayscale,
        png::BitDepth::Eight,
        &(0..SIDE * SIDE).into_par_iter().map(level).collect::<Vec<_>>(),
    );
}

/// Rows of 2^depth + 1 heights, by moving midpoints with uniform chance.
fn heights(depth: u32) -> (usize, Vec<f64>) {
    let side = (1 << depth) + 1;
    let (mut heights, mut state) = (vec![0.5; side * side], 1u64);
    for half in (0..depth).rev().map(|level| 1usize << level) {
        for (y, x) in (0..side)
            .step_by(half)
            .flat_map(|y| (0..side).step_by(half).map(move |x| (y, x)))
            .filter(|(y, x)| (x | y) & half > 0)
        {
            let (across, up, at) = (x & half, (y & half) * side, y * side + x);
            let mean = (heights[at - across - up]
                + heights[at + across - up]
                + heights[at - across + up]
                + heights[at + across + up])
                / 4.0;
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            heights[at] = mean + 0.7 * half as f64 / side as f64 * ((state >> 11) as f64 / (1u64 << 53) as f64 - 0.5);
        }
    }
    (side, heights)
}

fn height_map() {
    let (side, heights) = heights(12);
    let bytes: Vec<u8> = heights.iter().flat_map(|height| ((height * 65535.0) as u16).to_be_bytes()).collect();
    png(side, png::ColorType::Grayscale, png::BitDepth::Sixteen, &bytes);
}

fn obj() {
    let ((side, heights), mut out) = (heights(10), file());
    for (index, height) in heights.iter().enumerate() {
        writeln!(out, "v {:.7} {height:.7} {:.7}", (index % side) as f64 / 1024.0, (index / side) as f64 / 1024.0)
            .unwrap();
    }
    for first in (1..side * (side - 1)).filter(|first| first % side > 0) {
        writeln!(out, "f {first} {} {} {}", first + 1, first + 1 + side, first + side).unwrap();
    }
}
