namespace Gradless.Cli.Tests;

/// <summary>F# resolves overloads by rules of its own, so only its compiler can tell whether a new overload breaks a call.</summary>
public sealed class FSharpTests : Sandbox
{
    [Fact]
    public async Task FunctionsAndLambdasCompileAndRun()
    {
        Write("use.fsx", $$"""
            #r @"{{typeof(Minimizer).Assembly.Location}}"
            open Gradless
            let f (p: float[]) = (p[0] - 3.0) ** 2.0
            let limited (p: float[]) = [| f p; p[0] |]
            let show (value: float) = printf "%.3f " value
            show (Minimizer.Minimize(f, [| 1.0 |]).Point[0])
            show (Minimizer.Minimize(f, [ 1.0 ], MinimizeOptions(Upper = [ 2.0 ])).Point[0])
            show (Minimizer.Minimize((fun x -> (x[0] - 4.0) ** 2.0), [| 1.0 |]).Point[0])
            show (Minimizer.MinimizeAsync((fun x _ -> task { return f x }), [| 1.0 |]).Result.Point[0])
            show (ConstrainedMinimizer.Minimize(limited, [ Limit.AtLeast 5.0 ], [| 1.0 |]).Point[0])
            show (Derivatives.Estimate(f, [| 7.0 |]).Gradient[0])
            show (Derivatives.Estimate((fun x -> 9.0 * x[0]), [| 1.0 |]).Gradient[0])
            """);
        var finished = (await StartProgram(Child.Dotnet, "fsi", "--exec", "use.fsx").Finish()).Expect(0);
        Assert.EndsWith("3.000 2.000 4.000 3.000 5.000 8.000 9.000 ", finished.Output);
    }
}
