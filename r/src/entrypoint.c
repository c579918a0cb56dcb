/* R looks for this name, and extendr registers the routines under its own. */
void R_init_hoppe_extendr(void *library);

void R_init_hoppe(void *library) { R_init_hoppe_extendr(library); }
