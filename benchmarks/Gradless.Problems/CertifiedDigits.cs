namespace Gradless.Problems;

/// <summary>How many digits of NIST's certified values a fit has right: the fewest among its parameters, and among their errors.</summary>
public readonly record struct CertifiedDigits(double Parameters, double Errors)
{
    public const int WantedOfParameters = 6;
    public const int WantedOfErrors = 4;

    /// <summary>NIST certifies this many.</summary>
    private const int Most = 11;

    public static CertifiedDigits Of(VectorProblem problem, IEnumerable<double> parameters, IEnumerable<double> errors) =>
        new(Digits(problem.Solution!, parameters), Digits(problem.StandardErrors!, errors));

    private static double Digits(double[] certified, IEnumerable<double> found) => certified
        .Zip(found, (right, value) => double.IsFinite(value) ? Math.Clamp(-Math.Log10(Math.Abs((value - right) / right)), 0, Most) : 0)
        .DefaultIfEmpty(0)
        .Min();
}
