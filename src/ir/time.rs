//! An animation's frames. Each is checked into a scene of its own.

use glam::DVec3;

#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
pub struct Timeline {
    pub frames: u32,
    pub fps: f64,
    /// The first frame follows the last.
    pub loops: bool,
}

/// The values of `frame` and `time`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Moment {
    pub frame: u32,
    pub time: f64,
}

impl Timeline {
    pub fn moment(self, frame: u32) -> Moment {
        Moment { frame, time: f64::from(frame) / f64::from((self.frames - u32::from(!self.loops)).max(1)) }
    }
}

/// What a frame needs to know of the whole motion, for its framing to hold still.
#[derive(Debug, Clone, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Motion {
    /// Points around all that any frame shows. If there are any, the page or the camera is fitted to them.
    pub hull: Vec<DVec3>,
    /// The camera's direction changes.
    pub turns: bool,
}
