NAME 
OBJSENSE MAX
ROWS
 N  OBJ
 L  R0      
COLUMNS
    x         R0        1
    y         R0        1
RHS
    RHS1      R0        4
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 LO BND1      x         1
 UP BND1      x         3
 LO BND1      y         1
 UP BND1      y         2
NLOBJ
    PLUS          -1          -1
    MINUS         -1          0
    MULTIPLY      -1          1
    CONSTANT      4           2
    VARIABLE      x           2
    DIVIDE        -1          1
    POW           -1          5
    VARIABLE      x           6
    CONSTANT      3           6
    CONSTANT      3           5
    DIVIDE        -1          0
    VARIABLE      y           10
    VARIABLE      x           10
ENDATA
