using Gradless.Cli.Formulas;

namespace Gradless.Cli.Fits;

/// <summary>
/// Tells the library what lies behind the residuals that the formulas make: each equation's rows, sigmas or weights, and the data.
/// </summary>
internal static class RowDescription
{
    /// <summary>Whether an equation's sigma moves with the fit, so that only its residuals can be described.</summary>
    public static bool HasMovingSigma(Equation equation, Scope scope) => equation.Sigma is { } sigma && !Equation.IsData(sigma, scope);

    public static FitOptions AddTo(FitOptions options, Series[] series, Scope scope, Binder binder)
    {
        var lengths = series.ToDictionary(each => each, each => binder.Bind(each.Equation.Residual).Length);
        double[]? Gather(IEnumerable<Series> some, Func<Equation, Formula?> part) => some.Any(each => part(each.Equation) is null) ? null :
        [
            .. some.SelectMany(each => binder.Bind(part(each.Equation)!).ToArray([], []) is var values && values is [var only]
                ? Enumerable.Repeat(only, lengths[each])
                : values),
        ];

        return options with
        {
            GivesResiduals = true,
            Data = Gather(series, equation => HasMovingSigma(equation, scope) ? null : equation.Measured),
            Blocks =
            [
                .. series.GroupBy(each => each.Number).Select(block => new DataBlock(block.Sum(each => lengths[each]))
                {
                    Sigma = HasMovingSigma(block.First().Equation, scope) ? [1] : Gather(block, equation => equation.Sigma),
                    Weights = Gather(block, equation => equation.Weight),
                }),
            ],
        };
    }
}
