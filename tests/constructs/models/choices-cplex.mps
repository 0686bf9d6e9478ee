* ENCODING=ISO-8859-1
NAME          
ROWS
 N  obj1    
 G  c1      
 L  i1      
COLUMNS
    x         obj1                           -1
    x         c1                             -1
    x         i1                              1
    y         obj1                           -2
    y         i1                              2
    z         obj1                         -1.5
    MARK0000  'MARKER'                 'INTORG'
    b         obj1                           -3
    MARK0001  'MARKER'                 'INTEND'
    s         obj1                            1
    s         c1                              1
    MARK0002  'MARKER'                 'INTORG'
    n         obj1                          0.7
    n         c1                              1
    MARK0003  'MARKER'                 'INTEND'
RHS
    rhs       c1                              1
    rhs       i1                              1
BOUNDS
 LO bnd       x                              -2
 UP bnd       x                               3
 LO bnd       y                              -2
 UP bnd       y                               3
 LO bnd       z                              -2
 UP bnd       z                               3
 BV bnd       b       
 SC bnd       s                               5
 LO bnd       s                               2
 SC bnd       n                               7
 LO bnd       n                               2
SOS
 S1 s1
    x                               1
    z                               2
 S2 s2
    x                               1
    y                               2
    z                               3
INDICATORS
 IF i1        b                               1
PWLNAM
 pw       y        x                           -0.5                       2
PWLCON
 pw                             0                       0
 pw                             1                       1
 pw                             1                       2
 pw                             2                       1
ENDATA
