NAME functions
ROWS
 N  OBJ
COLUMNS
    x         OBJ       0
    z         OBJ       0
    y0        OBJ       1
    y1        OBJ       1
    y2        OBJ       1
    y3        OBJ       1
    y4        OBJ       1
    y5        OBJ       1
    y6        OBJ       1
    y7        OBJ       1
    y8        OBJ       1
    y9        OBJ       1
    y10       OBJ       1
    y11       OBJ       1
    y12       OBJ       1
    y13       OBJ       1
    y14       OBJ       1
    y15       OBJ       1
    y16       OBJ       1
RHS
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 LO BND1      x         0.5
 UP BND1      x         1
 LO BND1      z         1
 UP BND1      z         1.5
 LO BND1      y0        -10000000
 UP BND1      y0        10000000
 LO BND1      y1        -10000000
 UP BND1      y1        10000000
 LO BND1      y2        -10000000
 UP BND1      y2        10000000
 LO BND1      y3        -10000000
 UP BND1      y3        10000000
 LO BND1      y4        -10000000
 UP BND1      y4        10000000
 LO BND1      y5        -10000000
 UP BND1      y5        10000000
 LO BND1      y6        -10000000
 UP BND1      y6        10000000
 LO BND1      y7        -10000000
 UP BND1      y7        10000000
 LO BND1      y8        -10000000
 UP BND1      y8        10000000
 LO BND1      y9        -10000000
 UP BND1      y9        10000000
 LO BND1      y10       -10000000
 UP BND1      y10       10000000
 LO BND1      y11       -10000000
 UP BND1      y11       10000000
 LO BND1      y12       -10000000
 UP BND1      y12       10000000
 LO BND1      y13       -10000000
 UP BND1      y13       10000000
 LO BND1      y14       -10000000
 UP BND1      y14       10000000
 LO BND1      y15       -10000000
 UP BND1      y15       10000000
 LO BND1      y16       -10000000
 UP BND1      y16       10000000
NLCONS
 NLC0 E 0
    MINUS         -1          -1
    VARIABLE      y11         0
    PLUS          -1          0
    LOG2          -1          2
    VARIABLE      x           3
    MULTIPLY      -1          2
    LOG10         -1          5
    VARIABLE      x           6
    TANH          -1          5
    VARIABLE      x           8
 NLC1 E 0
    MINUS         -1          -1
    VARIABLE      y12         0
    POW           -1          0
    VARIABLE      x           2
    VARIABLE      z           2
 NLC2 E 0
    MINUS         -1          -1
    VARIABLE      y13         0
    POW           -1          0
    CONSTANT      2           2
    VARIABLE      x           2
 NLC3 E 0
    MINUS         -1          -1
    VARIABLE      y14         0
    SIGNPOW       -1          0
    PLUS          -1          2
    VARIABLE      x           3
    MULTIPLY      -1          3
    CONSTANT      -1          5
    VARIABLE      z           5
    CONSTANT      1.5         2
 NLC4 E 0
    MINUS         -1          -1
    VARIABLE      y15         0
    PLUS          -1          0
    MULTIPLY      -1          2
    VARIABLE      x           3
    LOG           -1          3
    VARIABLE      x           5
    LOGISTIC      -1          2
    VARIABLE      x           7
GENCONS
 POW pow
    Options  0  0.01  0.001  -1  -1
    x  y0
    3.1415926535897931e+00
 EXP pieces
    Options  -1  0.01  0.01  -1  -1
    x  y1
 EXP g0
    Options  0  0.01  0.001  -1  -1
    x  y2
 EXPA g1
    Options  0  0.01  0.001  -1  -1
    x  y3
    2.5
 LOG g2
    Options  0  0.01  0.001  -1  -1
    x  y4
 LOGA g3
    Options  0  0.01  0.001  -1  -1
    x  y5
    10
 LOGA g4
    Options  0  0.01  0.001  -1  -1
    x  y6
    2.5
 LOGISTIC g5
    Options  0  0.01  0.001  -1  -1
    x  y7
 SIN g6
    Options  0  0.01  0.001  -1  -1
    x  y8
 COS g7
    Options  0  0.01  0.001  -1  -1
    x  y9
 TAN g8
    Options  0  0.01  0.001  -1  -1
    x  y10
 NL tree
    y16
    MINUS         -1          -1
    MULTIPLY      -1          0
    SIN           -1          1
    VARIABLE      x           2
    COS           -1          1
    VARIABLE      x           4
    EXP           -1          0
    TAN           -1          6
    VARIABLE      z           7
ENDATA
