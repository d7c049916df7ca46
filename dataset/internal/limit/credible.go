package limit

// Credible is how many values a file of unknown size must have given, before the memory
// for all that its header claims is asked for. One that is cut short is told so instead.
const Credible = 1 << 20
