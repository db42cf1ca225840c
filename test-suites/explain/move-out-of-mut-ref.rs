// Nothing can be moved out from behind `&mut`.
pub struct Parcel { label: String }
pub fn strip(parcel: &mut Parcel) -> String {
    let got = parcel.label; // here
    got
}
