// R looks for this name. The call also keeps the linker from dropping the Rust library.
void R_init_ubmcqmc_extendr(void *dll);

void R_init_ubmcqmc(void *dll) { R_init_ubmcqmc_extendr(dll); }
