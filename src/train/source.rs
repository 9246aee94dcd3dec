//! The documents of one origin, joined.

pub struct Source {
    pub text: Vec<u8>,
    pub weight: f64,
    /// Whether it is kept out of training until the network has been validated on it.
    pub is_held_out: bool,
}
