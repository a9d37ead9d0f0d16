// Package history learns from past readings how a network's nodes vary together, and with that chooses
// sensors, estimates the other nodes and the spectrum, and says what error to expect.
//
// Learn standardises each node by its own mean and spread, and takes the covariance
//
//	C = (1 − a) · sample covariance + a · target.
//
// The target keeps each node's variance. Its correlations are those of the graph power spectrum of the
// readings, and of a function of distance if the nodes have positions. It has few parameters, so it fills in
// what a short history cannot show.
//
// Everything is judged on held-out time. The history is cut into five blocks, and a fold learns from four and
// is scored on the fifth: single rows would not do, since neighbouring rows are near copies. The folds choose
// a, give the errors that are reported, and decide whether a correction for time and for nonlinear
// behaviour is worth making.
//
// C is only ever formed in rows, those of the sensors or of the candidates, so memory is linear in N.
package history
