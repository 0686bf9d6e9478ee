# Finds the lowest point of sin(3x) + x^2 / 10 through the C library, and verifies the proof of that.
#
#   LD_LIBRARY_PATH=PREFIX/lib julia examples/wave.jl

const lib = "libsaddlebound"

# From saddlebound.h.
const MINIMIZE = 1
const CONSTANT, VARIABLE, ADD, MULTIPLY, DIVIDE, POWER, SIN = 1, 2, 20, 22, 23, 24, 45

struct Token
    op::Cint
    value::Cdouble
end

# The fields of sb_result, as far as they are needed.
struct Result
    status::Cint
    variable_count::Cint
    objective::Cdouble
    bound::Cdouble
    gap::Cdouble
    seconds::Cdouble
    nodes::Int64
    point::Ptr{Cdouble}
end

check(code) = code == 0 || error(unsafe_string(@ccall lib.sb_last_error()::Cstring))
status_name(status) = unsafe_string(@ccall lib.sb_status_name(status::Cint)::Cstring)

# A quoted formula in x, as tokens.
tokens(value::Real) = [Token(CONSTANT, value)]
tokens(name::Symbol) = [Token(VARIABLE, Dict(:x => 0)[name])]
function tokens(call::Expr)
    op = Dict(:+ => ADD, :* => MULTIPLY, :/ => DIVIDE, :^ => POWER, :sin => SIN)[call.args[1]]
    vcat(map(tokens, call.args[2:end])..., Token(op, 0))
end

# The first field of sb_progress is the objective. This runs on the thread that called sb_solve.
function watch(progress::Ptr{Cdouble}, best::Ptr{Cdouble})::Cint
    unsafe_store!(best, unsafe_load(progress))
    0
end

function main()
    made = Ref{Ptr{Cvoid}}()
    check(@ccall lib.sb_model_new(made::Ref{Ptr{Cvoid}})::Cint)
    model, solved, best, proof = made[], Ref{Ptr{Result}}(C_NULL), [NaN], tempname()
    try
        check(@ccall lib.sb_add_variables(
            model::Ptr{Cvoid}, 1::Cint, [-10.0]::Ptr{Cdouble}, [10.0]::Ptr{Cdouble}, C_NULL::Ptr{Cint}, ["x"]::Ptr{Cstring}
        )::Cint)
        f = tokens(:(sin(3x) + x^2 / 10))
        check(@ccall lib.sb_set_nonlinear_objective(model::Ptr{Cvoid}, MINIMIZE::Cint, length(f)::Cint, f::Ptr{Token})::Cint)
        check(@ccall lib.sb_set_option(model::Ptr{Cvoid}, "proof"::Cstring, proof::Cstring)::Cint)
        callback = @cfunction(watch, Cint, (Ptr{Cdouble}, Ptr{Cdouble}))
        GC.@preserve best begin
            check(@ccall lib.sb_set_progress_callback(model::Ptr{Cvoid}, callback::Ptr{Cvoid}, best::Ptr{Cdouble})::Cint)
            check(@ccall lib.sb_solve(model::Ptr{Cvoid}, solved::Ref{Ptr{Result}})::Cint)
        end
        result = unsafe_load(solved[])
        println(status_name(result.status), ", and the callback last saw ", round(best[1], digits=3))
        if result.point != C_NULL
            println(round(result.objective, digits=3), " at ", round(unsafe_load(result.point), digits=1))
        end

        proved = Ref{Cint}()
        check(@ccall lib.sb_check_proof(
            model::Ptr{Cvoid}, proof::Cstring, proved::Ref{Cint}, C_NULL::Ptr{Cdouble}, C_NULL::Ptr{Cdouble}
        )::Cint)
        println("the proof shows: ", status_name(proved[]))
    finally
        @ccall lib.sb_result_free(solved[]::Ptr{Result})::Cvoid
        @ccall lib.sb_model_free(model::Ptr{Cvoid})::Cvoid
        rm(proof, force=true)
    end
end

main()
