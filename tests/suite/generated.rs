//! Scenes of every kind, made at random. Each `#` becomes a number, often an awkward one.

use proptest::prelude::*;
use proptest::sample::select;

fn number() -> impl Strategy<Value = &'static str> {
    select(&["0", "1", "-1", "2", "0.5", "0.001", "3", "1e-12", "1e9", "-0.3", "1e15"][..])
}

fn points(count: std::ops::Range<usize>) -> impl Strategy<Value = String> {
    let point = prop_oneof![
        4 => (-3..4, -3..4).prop_map(|(x, y)| format!("({x}, {y})")),
        1 => (number(), number()).prop_map(|(x, y)| format!("({x}, {y})")),
    ];
    prop::collection::vec(point, count).prop_map(|points| format!("[{}]", points.join(", ")))
}

/// A scene that is well typed, whether or not it makes sense.
pub fn scene() -> impl Strategy<Value = String> {
    let shared = [
        "scale: #",
        "scale: (#, 1, #)",
        "rotate: (#, 90, #)",
        "at: (#, #, #)",
        "random: table(2)",
        "fuse: 0.3",
        "fuse: #",
    ];
    let lined = ["stroke: \"red\"; width: #", "depth: 2", "tolerance: #"];
    let of_curve =
        ["jitter: #", "extrude: #", "fill: \"gold\"", "segments: [gap, fixed]", "segments: [both, plain, mirror]"];
    let of_terrain = [
        "roughness: #",
        "drift: #",
        "hurst: #",
        "floor: #",
        "ceiling: #",
        "base: #",
        "roughness: # * p.x + p.z",
        "method: smooth",
        "method: shear; cuts: 9",
        "method: fourier",
        "endless: true",
        "displace: normal",
        "wrap: true",
        "patch: bilinear",
        "patch: bspline",
        "through: [(#, #, #)]",
        "through: [(0.4, 0.3, #), (0.4001, 0.3, #)]",
        "window: [(#, #), (#, #)]",
        "fix mid(1, 2) = (#, #, #)",
        "reshape: # * height + p.x / #",
        "erosion: 0.3",
        "color: rgb(flow, #, 0)",
        "color: rgb(ln(height + #), noise, slope)",
    ];
    let stage = [
        "",
        "",
        "camera { from: (#, #, #) }",
        "camera { view: side }",
        "light { from: (#, #, #) }",
        "scene { view: [(#, #), (#, #)] }",
        "ground { height: #; gloss: 1; waves: #; clarity: 1 }",
        "scene { haze: 0.5; sky: [\"red\", \"blue\"] }\ncamera { from: (#, #, #); at: (#, 0, #); fov: 170 }",
        "terrain land { initiator: rect(#, 1); depth: 1 }\nscatter { of: it; on: land; count: 3; scale: # }",
        "contours { of: it; every: #; flat: true }\nrivers { of: it; scale: # }",
    ];
    let surface = prop_oneof![
        select(
            &[
                "initiator: rect(1, 1)",
                "initiator: rect(#, #)",
                "initiator: polygon(3)",
                "initiator: cube()",
                "initiator: grid([[#, 0, 1], [0, #, 0]], #)"
            ][..]
        )
        .prop_map(String::from),
        points(3..5).prop_map(|corners| format!("initiator: {corners}")),
        points(3..9).prop_map(|shore| format!("outline: {shore}")),
        (points(3..6), points(3..6)).prop_map(|(a, b)| format!("outline: simplify([{a}, {b}], #)")),
    ];
    let some = |own: &[&'static str]| {
        prop::sample::subsequence([&shared[..], own].concat(), 0..4).prop_map(|chosen| chosen.join("; "))
    };
    let curve = (points(2..5), points(2..5), some(&[&lined[..], &of_curve].concat()))
        .prop_map(|(a, b, rest)| format!("curve it {{ initiator: {a}; generator: {b}; {rest} }}"));
    let terrain = (surface, some(&[&lined[..], &of_terrain].concat()))
        .prop_map(|(shape, rest)| format!("terrain it {{ {shape}; {rest} }}"));
    let block = |kind: &'static str, cores: &[&'static str], extras: &[&'static str]| {
        (select(cores.to_vec()), some(extras)).prop_map(move |(core, rest)| format!("{kind} it {{ {rest}; {core}\n}}"))
    };
    let brownian = block(
        "brownian",
        &["initiator: polygon(3)", "initiator: [(#, #), (#, #)]", "initiator: [(0, 0, #), (#, #, 1)]"],
        &[
            &lined[..],
            &[
                "roughness: #",
                "roughness: # / p.x",
                "gain: #",
                "displace: vertical; method: shear",
                "displace: vertical; method: fourier; hurst: #",
                "displace: vertical; method: markov",
                "displace: vertical; endless: true; window: [-9, #]",
                "dimension: 2",
                "displace: free",
                "displace: vertical; hurst: #",
                "window: [#, #]",
                "fix mid(1, 2) = (#, #)",
                "fill: \"gold\"",
                "extrude: #",
            ],
        ]
        .concat(),
    );
    let lsystem = block(
        "lsystem",
        &[
            "depth: 4; axiom: X; rule X -> F[+X]f-X|G",
            "depth: 3; axiom: A(#); rule A(x) : x > 0 -> F(x)[&(#)!(x)A(x * #)]/A(1 / x)$",
            "depth: 3; axiom: FB; rule F < B -> {.+f(#)-f^f}@(#)FB% : 1; rule B -> 'F(gauss())B",
        ],
        &["angle: #", "step: #", "radius: #", "tropism: (#, #, #)", "turtle: fractint", "shading: wire", "extrude: #"],
    );
    let ifs = block(
        "ifs",
        &[
            "initiator: polygon(3); maps: [scale(0.5), move(#, #) * scale(#, 0.5)]; depth: 3",
            "initiator: cube(); maps: [scale(0.5), move(#, 0, #) * scale(#, 0.5, -0.5)]; depth: 2",
            "initiator: [(0, 0), (#, #)]; maps: [affine(0.5, #, 0, 0, #, 1)]",
            "points: 99; maps: [scale(0.5), move(#, #) * scale(#)]",
            "points: 99; maps: [scale(0.1), move(#, #, #)]; weights: [1, #]",
        ],
        &["stroke: \"red\"", "colors: [\"red\", none]", "shading: wire", "extrude: #"],
    );
    let escape = block(
        "escape",
        &[
            "map: z^2 + p",
            "map: z^3 + #; start: p + #",
            "map: # / z^3 + #",
            "map: exp(z) * #; start: ln(p)",
            "map: [z[1] * previous[0] + n, z[0]^#]; start: [p, #]",
        ],
        &[
            "region: [(#, #), (#, #)]",
            "center: (#, #); radius: #; angle: #",
            "center: (#, #); radius: \"1e-330\"",
            "bailout: #",
            "until: abs(z) * n > #",
            "converge: #",
            "inside: period",
            "trap: z.x / #; color: hsl(distance, nearest, ln(smooth))",
            "iterations: 1",
        ],
    );
    let attractor = block(
        "attractor",
        &["map: (# * sin(p.y), p.x, #); points: 99", "map: (1 / p.x, #); points: 1", "flow: (p.y, # * p.x); points: 9"],
        &["start: (#, #)", "step: #", "skip: 3", "radius: #", "reveal: #", "color: hsl(# * along, 1, sqrt(p.x))"],
    );
    let solid = block(
        "solid",
        &[
            "grid: 9; map: z^2 + #",
            "grid: 9; map: z^2 - 1; cycle: 2; colors: [\"red\"]",
            "grid: 7; map: z - (z^3 - #) / (3 * z^2); attractor: #",
            "grid: 5; map: z^2 + # * p; attractor: #",
            "grid: 5; inside: abs(p) < #",
            "grid: 2; inside: p.x * # < 1",
        ],
        &[
            "surface: points",
            "surface: points; touch: 26",
            "surface: voxels",
            "side: outside",
            "bounds: [(#, #, #), (1, 2, 3)]",
            "from: [[(0, 0, 0), (#, #, 3)]]",
            "scan: 1",
            "shading: wire",
        ],
    );
    let plain = ["stroke: \"red\"; thickness: #", "shading: wire", "transform: affine(#, 1, #, 0, 0, #)"];
    let polygon = (points(3..8), points(3..5), some(&[&plain[..], &["fill: alpha(\"red\", 0.5)"]].concat()))
        .prop_map(|(a, b, rest)| format!("shape it {{ points: [{a}, {b}]; {rest} }}"));
    let figure = prop_oneof![
        polygon,
        block(
            "shape",
            &["mesh: cone(#, #)", "mesh: cube(); fill: alpha(\"red\", 0.5)", "points: arc(#, 0, #)"],
            &plain
        ),
        block("line", &["points: [(0, 0), (#, #, #), (#, 1)]"], &["radius: #", "stroke: hsl(# * along, 1, p.x)"]),
        block("label", &["text: \"o \" + text(#)"], &["size: #", "align: right"]),
    ];
    let object = prop_oneof![1 => curve, 3 => terrain, 1 => brownian, 1 => lsystem, 1 => ifs, 2 => escape, 1 => attractor, 1 => solid, 3 => figure];
    let around = [
        "OBJECT",
        "OBJECT",
        "OBJECT",
        "group it { scale: #; for n in 0..2 { group { at: (n, #)\nOBJECT } } }",
        "define d(n) { OBJECT\nif n > 0 { d { n: n - 1; rotate: (0, #, 30); scale: (#, -0.5) } } }\nd it { n: 2 }",
    ];
    (
        (object, select(around.to_vec())).prop_map(|(object, around)| around.replace("OBJECT", &object)),
        select(stage.to_vec()),
        prop::collection::vec(number(), 40),
    )
        .prop_map(|(object, stage, numbers)| {
            numbers.iter().fold(format!("{object}\n{stage}"), |text, number| text.replacen('#', number, 1))
        })
}
