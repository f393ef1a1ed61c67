using static System.FormattableString;

namespace Gradless;

/// <summary>What a warning calls the things whose names differ between the library and the tool.</summary>
/// <param name="Weights">How relative weights are given.</param>
/// <param name="Selection">How rows are left out.</param>
/// <param name="Block">What a block of rows is.</param>
internal sealed record FitWords(string Weights, string Selection, string Block = "equation");

/// <summary>Signs in a fit's residuals that its errors rest on a false assumption.</summary>
internal static class FitWarnings
{
    /// <summary>A reduced χ² that is significantly above 1 is worth a warning if it is above this too.</summary>
    private const double PoorFit = 2;

    /// <summary>A reduced χ² that is significantly below 1 is worth a warning if it makes the errors twice too wide.</summary>
    private const double TooGoodFit = 0.25;

    /// <summary>The normal distribution's 1% quantile.</summary>
    private const double Seldom = -2.33;

    /// <summary>The usual rule for when a count is near enough to normal.</summary>
    private const double FewCounts = 5;

    /// <summary>One row that says nothing is common and honest, as (0, 0) is for a line through the origin.</summary>
    private const int LeastMaskedRows = 2;

    public static IEnumerable<string> Of(FitRows rows, FitJacobian jacobian, Linearization model, Uncertainty found, FitWords words) => Of(
        rows,
        (model.Residuals, model.DegreesOfFreedom, model.Variance),
        row => jacobian.Columns.Any(column => column.Best!.Slopes[row] != 0),
        found,
        words);

    public static IEnumerable<string> Of(
        FitRows rows,
        (double[] Residuals, int DegreesOfFreedom, double Variance) model,
        Func<int, bool> moves,
        Uncertainty found,
        FitWords words)
    {
        double[] residuals = rows.Reported(model.Residuals);
        for (int b = 0; b < rows.Blocks.Length && rows.Loss != Loss.Huber; b++)
        {
            FitRows.Block block = rows.Blocks[b];
            double degrees = block.Counted * (double)model.DegreesOfFreedom / rows.Counted;
            double reduced = block.SumOfSquares(residuals) / degrees / model.Variance;
            string subject = rows.Blocks.Length > 1 ? Invariant($"The residuals of {words.Block} {b + 1}") : "The residuals";
            if (block.HasSigma && degrees > 0 && Misfit(subject, reduced, degrees, rows.Loss, words) is { } warning)
            {
                yield return warning;
            }
        }

        int masked = Enumerable.Range(0, rows.Count)
            .Count(row => double.IsFinite(rows.Sigmas[row]) && model.Residuals[row] == 0 && !moves(row));
        if (masked >= LeastMaskedRows && !rows.IsAbsolute)
        {
            yield return Invariant($"{masked} residuals are 0 whatever the parameters are. They count as degrees of freedom, ")
                + $"which makes the errors too small. To leave rows out, use {words.Selection}.";
        }

        if (rows.Loss == Loss.Poisson && Array.Exists(rows.Data!, count => count != Math.Round(count)))
        {
            yield return "Some counts are not whole numbers. The errors are right only for raw counts: not rates, and with no "
                + "background subtracted.";
        }

        foreach ((int parameter, double residual) in rows.ParametersWithPriors.Zip(model.Residuals.Skip(rows.Count)))
        {
            if (Significance.IsAboveNoise(residual, 1))
            {
                yield return Invariant($"The fit puts {found.NameOf(parameter)} {Math.Abs(residual):0.#} sigmas from its prior. ")
                    + "The data and the prior disagree.";
            }
        }
    }

    /// <summary>The warning for parameters whose errors rest on too few counts for the normal distribution.</summary>
    public static IEnumerable<string> OfFewCounts(Linearization model, int[] parameters, Uncertainty found) =>
        parameters.Where((parameter, column) => found.StandardErrors[parameter] > 0 && model.CountsBehind(column) < FewCounts).ToArray()
            is [_, ..] few
            ? [$"The errors of {found.Names(few)} rest on few counts, so the true intervals are lopsided. A profile gives them."]
            : [];

    private static string? Misfit(string subject, double reduced, double degrees, Loss loss, FitWords words)
    {
        if (reduced > PoorFit && Significance.IsSignificant(reduced - 1, Math.Sqrt(2 / degrees)))
        {
            return loss == Loss.Poisson
                ? Invariant($"{subject} are {Math.Sqrt(reduced):0.#} times those of Poisson counts. ")
                    + "Either the model is wrong, or the counts scatter more and the errors are too small."
                : Invariant($"{subject} are {Math.Sqrt(reduced):0.#} times their sigmas. ")
                    + "Either the model is wrong, or the sigmas and the errors are too small.";
        }

        // The cube root of a reduced χ² is nearly normal (Wilson and Hilferty, 1931).
        double variance = 2 / (9 * degrees);
        return loss == Loss.Squares && reduced < TooGoodFit && (Math.Cbrt(reduced) - 1 + variance) / Math.Sqrt(variance) < Seldom
            ? Invariant($"{subject} are only {Math.Sqrt(reduced):G2} of their sigmas, so the errors may be too large. ")
                + $"If the sigmas are only relative, give 1/sigma^2 as {words.Weights} instead."
            : null;
    }
}
