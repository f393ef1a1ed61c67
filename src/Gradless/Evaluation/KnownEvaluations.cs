using System.Globalization;

namespace Gradless;

/// <summary>Evaluations that a run is given, and did not make. They are trusted once one of them has been repeated.</summary>
internal static class KnownEvaluations
{
    /// <summary>
    /// A repeat may differ by this share of the typical difference from the other results, since a table's points are rounded too.
    /// </summary>
    private const double ShareOfSpread = 0.01;

    /// <summary>Two noisy values differ by √2 standard deviations, and hardly ever by this many.</summary>
    private const double Deviations = 6;

    public static void Check(RunPlan plan) => Check(plan.Options.KnownEvaluations ?? [], "Known", plan.Start.Length, plan.RawCount);

    public static void Check(IReadOnlyList<RecordedEvaluation> known, string name, int variables, int outputs)
    {
        Require.NoNulls(known, name);
        for (int k = 0; k < known.Count; k++)
        {
            (int own, int values) = (known[k].Point.Length, known[k].Values.Length);
            Require.That(own == variables, $"{name}[{k}].Point.Length", own, $"it must equal the number of variables, {variables}");
            Require.That(values == outputs, $"{name}[{k}].Values.Length", values, $"it must equal the number of outputs, {outputs}");
        }
    }

    /// <summary>Those that did not fail, with the method's values.</summary>
    public static IEnumerable<(RecordedEvaluation Record, Sample Sample)> Successes(RunPlan plan) =>
        from record in plan.Options.KnownEvaluations ?? []
        let values = ValuesOf(plan, record, [.. record.Values])
        where values.All(double.IsFinite)
        select (record, new Sample([.. record.Point], values));

    /// <summary>Why the known results cannot be this function's; or null if a repeat of one of them agrees with it.</summary>
    /// <param name="plan">The run.</param>
    /// <param name="known">The result that was repeated.</param>
    /// <param name="repeat">The method's values from the repeat.</param>
    public static string? Disagreement(RunPlan plan, RecordedEvaluation known, double[] repeat)
    {
        double[] told = ValuesOf(plan, known, [.. known.Values]);
        double[] rounded = ValuesOf(plan, known, [.. known.Values.Select(value => value + LastDigit(value))]);
        double[][] all = [.. Successes(plan).Select(each => each.Sample.Values)];
        for (int j = 0; j < told.Length; j++)
        {
            double spread = all.Select(values => Math.Abs(values[j] - told[j])).Order().ElementAt(all.Length / 2);
            double rounding = double.IsFinite(rounded[j]) ? Math.Abs(rounded[j] - told[j]) : 0;
            double allowed = (ShareOfSpread * spread) + rounding + (1e-9 * Math.Abs(told[j])) + (Deviations * plan.Options.Noise ?? 0);
            if (!(Math.Abs(repeat[j] - told[j]) <= allowed))
            {
                double sign = j < plan.Roles?.Terms ? plan.Sign : 1;
                string point =
                    string.Join(' ', plan.Variables.Zip(known.Point, (each, x) => FormattableString.Invariant($"{each.Name}={x}")));
                string what = told.Length == 1 ? "the value" : j >= plan.Roles?.Terms ? "a constrained value" : "a value";
                string now = double.IsNaN(repeat[j]) ? "fails" : FormattableString.Invariant($"gives {sign * repeat[j]:G7}");
                return FormattableString.Invariant(
                    $"The known results disagree with the function. At {point} they make {what} {sign * told[j]:G7}, ")
                    + $"and the function now {now}. Check that row, the units and the model's version. "
                    + "If the function is noisy, state its noise.";
            }
        }

        return null;
    }

    private static double[] ValuesOf(RunPlan plan, RecordedEvaluation record, double[] raw)
    {
        double[] values = new double[plan.Outputs];
        plan.Map(record.Point.AsSpan(), raw, values);
        plan.Normalize(values);
        return values;
    }

    /// <summary>One unit of the last digit with which a number was written, if it had three at least.</summary>
    private static double LastDigit(double value)
    {
        int digits = 3;
        while (digits < 17
            && double.Parse(value.ToString($"E{digits - 1}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) != value)
        {
            digits++;
        }

        return value == 0 ? 0 : Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(value))) + 1 - digits);
    }
}
