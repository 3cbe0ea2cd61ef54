//! The level of detail that an output wants, as plain numbers.
//!
//! An object may state a depth or a tolerance. Otherwise it is subdivided until its error on screen is small enough,
//! within the budgets here. `render` works these out from the stage, so evaluation knows no format and no camera.

use glam::{DVec2, DVec3};

use super::MapRequest;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LevelOfDetail {
    pub screen: Screen,
    /// In pixels, how much of a line's stated detail may be left out. With nothing, all of it is kept.
    pub line_error: Option<f64>,
    /// The faces of a subdivided surface that states no detail.
    pub surface_faces: f64,
    /// What that would be in a mesh file.
    pub model_faces: f64,
    /// The most faces that such a surface can show, whatever it states.
    pub max_surface_faces: f64,
    /// The faces of a figure that is copied in space, where it states no detail.
    pub copied_faces: f64,
    /// The most cells along a grid whose boundary is meshed, and along one whose boundary is points.
    pub max_mesh_cells: u32,
    pub max_point_cells: u32,
    /// The faces each way of a canvas in space.
    pub canvas_cells: usize,
    /// The sides of a canvas that fills the picture, the shorter being 1.
    pub canvas_sides: DVec2,
    /// The samples each way in a pixel of a canvas. With nothing, a pixel is the colour at its centre.
    pub canvas_samples: Option<u32>,
    pub map: MapRequest,
    /// Where given, a surface that states no detail may be refined by its distance from here.
    pub viewpoint: Option<Viewpoint>,
    /// It is for one frame of an animation, and so must not jump from the last one's.
    pub is_frame: bool,
    /// It is for a first look, so even what is otherwise the same at every level of detail may be coarser.
    pub is_rough: bool,
}

/// How large things appear, which gives an error on screen its meaning in the scene.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Screen {
    pub resolution: DVec2,
    pub framing: Framing,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Framing {
    /// Seen from above, and fitted to this many pixels each way.
    Plan(DVec2),
    /// Seen from above, with the rectangle between these corners filling the screen.
    Window([DVec2; 2]),
    /// Seen from any side, with the longest extent fitted to this many pixels.
    Space(f64),
}

impl Screen {
    /// The pixels in a unit of length, when something of this extent is shown.
    pub fn scale(&self, extent: DVec3) -> f64 {
        let (room, extent) = match self.framing {
            Framing::Plan(room) => (room, extent.truncate()),
            Framing::Window([low, high]) => (self.resolution, high - low),
            Framing::Space(room) => return room / extent.max_element(),
        };
        Some((room / extent).min_element()).filter(|scale| scale.is_finite()).unwrap_or(1.0)
    }

    pub fn window(&self) -> Option<[DVec2; 2]> {
        if let Framing::Window(corners) = self.framing { Some(corners) } else { None }
    }
}

/// A view-dependent level of detail, in the scene's coordinates.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Viewpoint {
    pub position: DVec3,
    /// The point of interest, if there is one.
    pub target: Option<DVec3>,
    /// The inward normals of the view frustum's sides, if its direction is known.
    pub frustum: Option<[DVec3; 4]>,
    /// The width of a pixel, and of the widest face that is left whole, for each unit of distance.
    pub pixel: f64,
    pub error_per_distance: f64,
    pub max_faces: f64,
}
