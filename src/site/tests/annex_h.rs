//! The risks of IEC 62305-2:2006 Annex H, recomputed from its inputs to five digits.
//! They differ from the printed ones where `docs/site.md` says so.

/// Each row is a case, a risk, a zone, then R_A, R_B, R_C, R_M, R_U, R_V, R_W and R_Z.
pub type Table = &'static str;

pub const COUNTRY_HOUSE: Table = "
base R1 inside 0 1.0312e-6 0 0 2.2924e-10 2.2924e-5 0 0
a R1 inside 0 1.0312e-6 0 0 6.8772e-12 6.8772e-7 0 0
b R1 inside 0 2.0623e-7 0 0 6.8772e-12 6.8772e-7 0 0";

pub const OFFICE: Table = "
base R1 entrance 2.1977e-8 0 0 0 0 0 0 0
base R1 garden 0 0 0 0 0 0 0 0
base R1 archive 0 2.1977e-5 0 0 7.6502e-12 1.5300e-5 0 0
base R1 offices 0 1.7582e-6 0 0 6.1202e-11 1.2240e-6 0 0
base R1 computers 0 1.5384e-7 0 0 5.3551e-12 1.0710e-7 0 0
a R1 entrance 2.1977e-8 0 0 0 0 0 0 0
a R1 garden 0 0 0 0 0 0 0 0
a R1 archive 0 4.3954e-6 0 0 2.2951e-13 4.5901e-7 0 0
a R1 offices 0 3.5163e-7 0 0 1.8361e-12 3.6721e-8 0 0
a R1 computers 0 3.0768e-8 0 0 1.6065e-13 3.2131e-9 0 0
b R1 entrance 2.1977e-8 0 0 0 0 0 0 0
b R1 garden 0 0 0 0 0 0 0 0
b R1 archive 0 4.3954e-6 0 0 2.2951e-13 9.1803e-8 0 0
b R1 offices 0 1.7582e-6 0 0 1.8361e-12 3.6721e-8 0 0
b R1 computers 0 1.5384e-7 0 0 1.6065e-13 3.2131e-9 0 0";

pub const HOSPITAL: Table = "
base R1 outside 8.9310e-8 0 0 0 0 0 0 0
base R1 rooms 0 4.2422e-4 0 0 1.4519e-11 7.2597e-5 0 0
base R1 operating 0 1.5629e-6 8.9310e-5 8.4710e-4 5.3493e-13 2.6746e-7 1.5284e-5 8.7412e-6
base R1 intensive-care 0 2.2327e-7 8.9310e-5 8.4710e-4 7.6418e-14 3.8209e-8 1.5284e-5 8.7412e-6
base R4 rooms 0 4.4655e-4 8.9310e-4 8.4710e-3 0 7.6418e-5 1.5284e-4 8.7412e-5
base R4 operating 0 4.4655e-5 8.9310e-4 8.4710e-3 0 7.6418e-6 1.5284e-4 8.7412e-5
base R4 intensive-care 0 4.4655e-5 8.9310e-4 8.4710e-3 0 7.6418e-6 1.5284e-4 8.7412e-5
a R1 outside 8.9310e-8 0 0 0 0 0 0 0
a R1 rooms 0 1.6969e-6 0 0 1.0022e-13 1.0022e-7 0 0
a R1 operating 0 3.1258e-8 8.9086e-7 2.2521e-7 3.6923e-15 1.8461e-9 1.0549e-7 1.3649e-6
a R1 intensive-care 0 4.4655e-9 8.9086e-7 2.2521e-7 5.2747e-16 2.6373e-10 1.0549e-7 1.3649e-6
a R4 rooms 0 1.7862e-6 8.9086e-6 1.1233e-4 0 1.0549e-7 1.0549e-6 1.3649e-5
a R4 operating 0 8.9310e-7 8.9086e-6 2.2521e-6 0 5.2747e-8 1.0549e-6 1.3649e-5
a R4 intensive-care 0 8.9310e-7 8.9086e-6 2.2521e-6 0 5.2747e-8 1.0549e-6 1.3649e-5
b R1 outside 8.9310e-8 0 0 0 0 0 0 0
b R1 rooms 0 1.6969e-6 0 0 2.0044e-14 2.0044e-8 0 0
b R1 operating 0 3.1258e-8 1.7853e-7 2.2511e-6 7.3845e-16 3.6923e-10 2.1099e-8 2.7297e-7
b R1 intensive-care 0 4.4655e-9 1.7853e-7 2.2511e-6 1.0549e-16 5.2747e-11 2.1099e-8 2.7297e-7
b R4 rooms 0 1.7862e-6 1.7853e-6 2.2511e-5 0 2.1099e-8 2.1099e-7 2.7297e-6
b R4 operating 0 8.9310e-7 1.7853e-6 2.2511e-5 0 1.0549e-8 2.1099e-7 2.7297e-6
b R4 intensive-care 0 8.9310e-7 1.7853e-6 2.2511e-5 0 1.0549e-8 2.1099e-7 2.7297e-6
c R1 outside 8.9310e-8 0 0 0 0 0 0 0
c R1 rooms 0 1.6969e-6 0 0 4.0087e-14 4.0087e-8 0 0
c R1 operating 0 3.1258e-8 3.5688e-7 2.2521e-7 1.4769e-15 7.3845e-10 4.2197e-8 5.4594e-7
c R1 intensive-care 0 4.4655e-9 3.5688e-7 2.2521e-7 2.1099e-16 1.0549e-10 4.2197e-8 5.4594e-7
c R4 rooms 0 1.7862e-6 3.5688e-6 4.4998e-5 0 4.2197e-8 4.2197e-7 5.4594e-6
c R4 operating 0 8.9310e-7 3.5688e-6 2.2521e-6 0 2.1099e-8 4.2197e-7 5.4594e-6
c R4 intensive-care 0 8.9310e-7 3.5688e-6 2.2521e-6 0 2.1099e-8 4.2197e-7 5.4594e-6";
