//! The documents of one origin, joined.

pub struct Source {
    pub text: Vec<u8>,
    pub weight: f64,
    /// Kept from the network until it has been validated on it.
    pub is_held_out: bool,
}
