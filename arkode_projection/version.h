/* The version of these headers. The build and the Fortran module read it from here too. */
#ifndef ARKODE_PROJECTION_VERSION_H_
#define ARKODE_PROJECTION_VERSION_H_

#define ARKPROJ_VERSION "0.2.0"
#define ARKPROJ_VERSION_MAJOR 0
#define ARKPROJ_VERSION_MINOR 2
#define ARKPROJ_VERSION_PATCH 0

#endif /* ARKODE_PROJECTION_VERSION_H_ */
