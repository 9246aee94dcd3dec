//! The logistic function and its inverse in fixed point (docs/format.md, "Logits").
//!
//! Probabilities are in 65,536ths, and logits in 256ths. As in PAQ, the two functions are *squash* and *stretch*.

const MAX_LOGIT: i32 = 3071;

/// `65536 / (1 + e^(-x / 256))` for `x` from `-MAX_LOGIT` on.
const SQUASH_TABLE: [u16; 2 * MAX_LOGIT as usize + 1] = {
    // e^(-1/256) in units of 2^-32. Integers make the table the same on every machine.
    const DECAY: u64 = 4_278_222_805;
    let mut table = [0; 2 * MAX_LOGIT as usize + 1];
    let (mut x, mut power) = (0, 1u64 << 32);
    while x <= MAX_LOGIT as usize {
        let p = (1 << 48) / ((1 << 32) + power);
        table[MAX_LOGIT as usize + x] = p as u16;
        table[MAX_LOGIT as usize - x] = (65_536 - p) as u16;
        power = (power * DECAY) >> 32;
        x += 1;
    }
    table
};
static SQUASH: [u16; 2 * MAX_LOGIT as usize + 1] = SQUASH_TABLE;

/// The least logit whose probability reaches the middle of each of 4,096 steps.
static STRETCH: [i16; 4096] = {
    let mut table = [0; 4096];
    let (mut step, mut index) = (0, 0);
    while step < 4096 {
        while (SQUASH_TABLE[index] as usize) < step * 16 + 8 {
            index += 1;
        }
        table[step] = index as i16 - MAX_LOGIT as i16;
        step += 1;
    }
    table
};

#[inline(always)]
pub fn clamp_logit(logit: i32) -> i32 {
    logit.clamp(-MAX_LOGIT, MAX_LOGIT)
}

/// The probability of a logit, from 1 to 65,535.
#[inline(always)]
pub fn squash(logit: i32) -> u32 {
    SQUASH[(clamp_logit(logit) + MAX_LOGIT) as usize].into()
}

/// The logit of a probability.
#[inline(always)]
pub fn stretch(p: u16) -> i32 {
    STRETCH[usize::from(p >> 4)].into()
}

/// The outcome minus its predicted probability, in 65,536ths.
#[inline(always)]
pub fn prediction_error(bit: bool, p: u32) -> i32 {
    (i32::from(bit) << 16) - p as i32
}

/// Moves `p` toward `bit` by `1 / 2^shift` of the way.
#[inline(always)]
pub fn adapt(p: &mut u16, bit: bool, shift: u32) {
    *p = (i32::from(*p) + ((i32::from(bit) * 65_535 - i32::from(*p)) >> shift)) as u16;
}

/// Mixes `value` into the hash of a context.
#[inline(always)]
pub fn hash(context: u32, value: u32) -> u32 {
    let mixed = (context.rotate_left(15) ^ value).wrapping_add(0x7f4a_7c15).wrapping_mul(0x9e37_79b1);
    mixed ^ mixed >> 15
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_follow_the_logistic_curve() {
        for logit in -4000..4000 {
            let exact = 65_536.0 / (1.0 + (-f64::from(logit) / 256.0).exp());
            assert!((f64::from(squash(logit)) - exact).abs() < 1.1 && (1..65_536).contains(&squash(logit)));
        }
        for logit in -700..700 {
            assert!((stretch(squash(logit) as u16) - logit).abs() <= 2);
        }
    }
}
