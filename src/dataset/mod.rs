//! Our own files: the journal and the waveforms.
