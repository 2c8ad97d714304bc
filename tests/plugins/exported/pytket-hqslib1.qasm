OPENQASM 2.0;
include "hqslib1.inc";

gate v vq0 {
u3(0.5*pi,1.5*pi,0.5*pi) vq0;
}
gate iswap (param0) iswapq0,iswapq1 {
u3(0.5*pi,1.5*pi,0.5*pi) iswapq0;
u3(0.5*pi,1.5*pi,0.5*pi) iswapq1;
cx iswapq0,iswapq1;
u3((-0.5*param0/pi)*pi,1.5*pi,0.5*pi) iswapq0;
u3(0.0*pi,1.5*pi,(0.5 - 0.5*param0/pi)*pi) iswapq1;
cx iswapq0,iswapq1;
u3(3.5*pi,1.5*pi,0.5*pi) iswapq0;
u3(3.5*pi,1.5*pi,0.5*pi) iswapq1;
}
gate cs csq0,csq1 {
u3(0.0*pi,1.5*pi,0.75*pi) csq0;
cx csq0,csq1;
u3(0.0*pi,1.5*pi,0.25*pi) csq1;
cx csq0,csq1;
u3(0.0*pi,1.5*pi,0.75*pi) csq1;
}
gate ecr ecrq0,ecrq1 {
u3(1.0*pi,1.5*pi,1.0*pi) ecrq0;
u3(3.5*pi,1.5*pi,0.5*pi) ecrq1;
cx ecrq0,ecrq1;
}
qreg q[3];
creg c[3];
ry(0.2*pi) q[0];
ry(0.35*pi) q[1];
ry(0.6*pi) q[2];
v q[0];
u3(0.2*pi,-0.4*pi,0.8*pi) q[2];
RZZ(0.3*pi) q[0],q[1];
ZZ q[2],q[1];
csx q[0],q[1];
iswap(0.3*pi) q[0],q[2];
cs q[0],q[1];
cu3(0.2*pi,0.3*pi,0.4*pi) q[1],q[2];
ecr q[1],q[0];
crz(0.3*pi) q[2],q[0];
U1q(0.3*pi,0.2*pi) q[0];
Rxxyyzz(0.3*pi,0.2*pi,0.1*pi) q[1],q[2];
h q[0];
h q[1];
h q[2];
measure q[0] -> c[0];
measure q[1] -> c[1];
measure q[2] -> c[2];
