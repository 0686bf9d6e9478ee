NAME 
ROWS
 N  OBJ
 G  R0      
 L  ind     
 E  GC1     
COLUMNS
    x[0]      OBJ       1
    x[0]      R0        1
    x[0]      ind       1
    x[0]      GC1       1
    x[1]      OBJ       1
    x[1]      R0        1
    x[1]      ind       2
    x[2]      OBJ       1
    x[2]      R0        1
    x[2]      GC1       -1
    x[3]      OBJ       1
    x[3]      R0        1
    y[0]      OBJ       0.1
    y[1]      OBJ       -0.2
    y[2]      OBJ       0.3
    y[3]      OBJ       -0.4
    y[4]      OBJ       0.5
    y[5]      OBJ       -0.6
    y[6]      OBJ       0.7
    y[7]      OBJ       -0.8
    y[8]      OBJ       0.9
    y[9]      OBJ       -1
    y[10]     OBJ       1.1
    MARKER    'MARKER'                 'INTORG'
    b[0]      OBJ       -1
    b[1]      OBJ       0
    b[2]      OBJ       -1
    b[3]      OBJ       1
    MARKER    'MARKER'                 'INTEND'
    s         OBJ       1
    s         R0        1
    MARKER    'MARKER'                 'INTORG'
    n         OBJ       0.6
    n         R0        1
    MARKER    'MARKER'                 'INTEND'
    u         OBJ       1.1
    u         R0        1
    p         OBJ       0
RHS
    RHS1      R0        5.5
    RHS1      ind       1
    RHS1      GC1       1
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 LO BND1      x[0]      -2
 UP BND1      x[0]      3
 LO BND1      x[1]      -2
 UP BND1      x[1]      3
 LO BND1      x[2]      -2
 UP BND1      x[2]      3
 LO BND1      x[3]      -2
 UP BND1      x[3]      3
 FR BND1      y[0]    
 FR BND1      y[1]    
 FR BND1      y[2]    
 FR BND1      y[3]    
 FR BND1      y[4]    
 FR BND1      y[5]    
 FR BND1      y[6]    
 FR BND1      y[7]    
 FR BND1      y[8]    
 FR BND1      y[9]    
 FR BND1      y[10]   
 BV BND1      b[0]    
 BV BND1      b[1]    
 BV BND1      b[2]    
 BV BND1      b[3]    
 LO BND1      s         2
 SC BND1      s         5
 LO BND1      n         3
 SC BND1      n         7
 LO BND1      u         2
 SC BND1      u         1e+30
 LO BND1      p         1
 UP BND1      p         4
SOS
 S1 s0
    x[0]         1
    x[3]         2
 S2 s1
    x[0]         -1.5
    x[1]         2
    x[2]         3
INDICATORS
 IF ind       b[0]      1
 IF GC1       b[1]      0
PWLOBJ
    p         1  3
    p         2  1
    p         4  2
NLCONS
 cubic L 4
    PLUS          -1          -1
    POW           -1          0
    VARIABLE      x[1]        1
    CONSTANT      3           1
    VARIABLE      p           0
GENCONS
 ABS ab
    y[0]
    x[0]
 MAX mx
    y[1]
    x[0]
    x[1]
    -1.5
 MIN mn
    y[2]
    x[0]
    x[1]
 AND an
    b[2]
    b[0]
    b[1]
 OR either
    b[3]
    b[0]
    b[1]
 PWL pw
    x[3]  y[3]
    -1  1
    0  -1
    0  2
    2  1e-05
 NORM 2 n2
    y[4]
    x[0]
    x[1]
 NORM INF ni
    y[5]
    x[0]
    x[1]
 NORM 1 n1
    y[6]
    x[0]
    x[1]
 POLY po
    Options  0  0.01  0.001  -1  -1
    x[0]  y[7]
    4  -2
    2  -1
    1  1
    0  3
 POW pow
    Options  0  0.01  0.001  -1  -1
    p  y[8]
    1.5
 NL nl
    y[9]
    MINUS         -1          -1
    PLUS          -1          0
    MINUS         -1          1
    DIVIDE        -1          2
    MULTIPLY      -1          3
    MULTIPLY      -1          4
    VARIABLE      x[0]        5
    VARIABLE      x[1]        5
    VARIABLE      x[2]        4
    PLUS          -1          3
    CONSTANT      1           9
    VARIABLE      p           9
    SQRT          -1          2
    VARIABLE      p           12
    SQUARE        -1          1
    PLUS          -1          14
    CONSTANT      -2          15
    VARIABLE      x[0]        15
    MULTIPLY      -1          0
    CONSTANT      -1          18
    VARIABLE      x[1]        18
 NL signed
    y[10]
    SIGNPOW       -1          -1
    VARIABLE      x[1]        0
    CONSTANT      2           0
ENDATA
