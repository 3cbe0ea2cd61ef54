//! A .glb file read back.

use glam::{DAffine3, DVec3};
use serde_json::{Value, from_value};

/// The JSON part, and the binary part.
pub fn parts(bytes: &[u8]) -> (Value, &[u8]) {
    let (json, rest) = bytes[20..].split_at(u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize);
    (serde_json::from_slice(json).unwrap(), rest.get(8..).unwrap_or_default())
}

pub fn indices(list: &Value) -> impl Iterator<Item = usize> {
    list.as_array().into_iter().flatten().map(|index| index.as_u64().unwrap() as usize)
}

/// The triangles of each node, where it and the nodes above it put them, with z up.
pub fn triangles(bytes: &[u8]) -> Vec<[DVec3; 3]> {
    let ((json, binary), mut triangles) = (parts(bytes), Vec::new());
    let words = |accessor: &Value| {
        let view = &json["bufferViews"]
            [json["accessors"][accessor.as_u64().unwrap() as usize]["bufferView"].as_u64().unwrap() as usize];
        let [start, length] = ["byteOffset", "byteLength"].map(|key| view[key].as_u64().unwrap() as usize);
        binary[start..][..length].as_chunks::<4>().0
    };
    let mut waiting: Vec<_> = indices(&json["scenes"][0]["nodes"]).map(|root| (root, DAffine3::IDENTITY)).collect();
    let mut next = 0;
    while let Some(&(number, outer)) = waiting.get(next) {
        let node = &json["nodes"][number];
        assert!(node["matrix"].is_null());
        let [scale, shift] = [("scale", DVec3::ONE), ("translation", DVec3::ZERO)]
            .map(|(key, default)| from_value(node[key].clone()).unwrap_or(default));
        let turn = from_value(node["rotation"].clone()).unwrap_or_default();
        let transform = outer * DAffine3::from_scale_rotation_translation(scale, turn, shift);
        waiting.extend(indices(&node["children"]).map(|child| (child, transform)));
        next += 1;
        let primitives = node["mesh"].as_u64().and_then(|mesh| json["meshes"][mesh as usize]["primitives"].as_array());
        for primitive in primitives.into_iter().flatten().filter(|primitive| primitive["mode"] == 4) {
            let points = words(&primitive["attributes"]["POSITION"]);
            let corner = |index: &[u8; 4]| {
                let first = 3 * u32::from_le_bytes(*index) as usize;
                let own = [0, 1, 2].map(|axis| f32::from_le_bytes(points[first + axis]).into());
                let placed = transform.transform_point3(own.into());
                DVec3::new(placed.x, -placed.z, placed.y)
            };
            let corners = words(&primitive["indices"]).as_chunks::<3>().0.iter();
            triangles.extend(corners.map(|corners| corners.each_ref().map(corner)));
        }
    }
    triangles
}
