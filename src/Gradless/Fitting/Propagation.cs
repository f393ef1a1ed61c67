namespace Gradless;

/// <summary>
/// The errors of cheap functions q(x, outputs) of a fit, by the delta method: the variance is gᵀCg, where g is the gradient of q.
/// The outputs are known at the points that gave C, so nothing is evaluated again.
/// </summary>
/// <param name="covariance">C, for a variance of 1.</param>
/// <param name="scale">The variance, and the width of an interval.</param>
/// <param name="centre">The whole point at which C was measured. Whether the data determine q shows only in a gradient there.</param>
/// <param name="outputs">The function's outputs there.</param>
/// <param name="axisPairs">Gives one for each row of C.</param>
internal sealed class Propagation(ICovariance covariance, ErrorScale scale, double[] centre, double[] outputs, Func<AxisPair[]> axisPairs)
{
    public ErrorScale Scale => scale;

    /// <summary>The gradients of some quantities, by rows of C, and bounds on their errors.</summary>
    /// <param name="quantities">The quantities.</param>
    /// <param name="count">How many there are.</param>
    /// <param name="used">If they are known to depend on some parameters alone, and on no output: those parameters.</param>
    public Slopes[] Gradients(OutputMap quantities, int count, HashSet<int>? used = null)
    {
        AxisPair[] pairs = axisPairs();
        double[] here = Evaluate(centre, outputs);
        var level = new Slopes(new double[count], new double[count]);
        Slopes[] direct = [.. pairs.Select(pair => used?.Contains(pair.Parameter) == false ? level : WithOutputsHeld(pair))];
        if (outputs.Length == 0 || used is not null)
        {
            return direct;
        }

        Difference[] through = [.. pairs.Select(each =>
            Along(each, each.First.X, Evaluate(centre, each.First.Outputs), each.Second.X, Evaluate(centre, each.Second.Outputs)))];
        double[] blind = Evaluate(centre, null), noise = [.. here.Select((_, row) => NoiseOf(row))];

        // An output that no step moved may be constant, or rounded too coarsely. Only others that did move can show which.
        double unmoved = noise.Where(double.IsFinite).DefaultIfEmpty(double.PositiveInfinity).Min();
        for (int row = 0; row < count; row++)
        {
            double least = blind[row] == here[row] ? 0 : double.IsFinite(noise[row]) ? noise[row] : double.IsFinite(unmoved) ? 0 : unmoved;
            for (int j = 0; j < pairs.Length; j++)
            {
                direct[j].Values[row] += through[j].Slopes[row];
                direct[j].Errors[row] += Math.Max(Error(through[j], row), least * through[j].SlopeGain);
            }
        }

        return direct;

        // The median over the steps that moved the quantity: one step's bend may be small by chance, or large by curvature.
        double NoiseOf(int row)
        {
            double[] shown = [.. through.Where(each => each.Slopes[row] != 0).Select(each => Math.Abs(each.Bends[row]) / each.BendGain)];
            Array.Sort(shown);
            return shown.Length == 0 ? double.PositiveInfinity : shown[(shown.Length - 1) / 2];
        }

        // The fit's step suits its own model. A wide one may be too wide for q, so a narrow one replaces it where the two agree.
        Slopes WithOutputsHeld(AxisPair pair)
        {
            double x = centre[pair.Parameter];
            Difference wide = Between(pair.First.X, pair.Second.X);
            var found = new Slopes(wide.Slopes, [.. here.Select((_, row) => Error(wide, row))]);
            double shrink = FitJacobian.ExactStep * Math.Max(pair.Size, Math.Abs(x)) / wide.Step;
            Difference? narrow = shrink < 0.5 ? Between(x + (shrink * (pair.First.X - x)), x + (shrink * (pair.Second.X - x))) : null;
            for (int row = 0; narrow is not null && row < count; row++)
            {
                double error = Error(narrow, row), gap = Math.Abs(narrow.Slopes[row] - found.Values[row]);
                if (!(error >= found.Errors[row] || gap > found.Errors[row] || (narrow.Slopes[row] == 0 && gap > 0)))
                {
                    (found.Values[row], found.Errors[row]) = (narrow.Slopes[row], error);
                }
            }

            return found;

            Difference Between(double first, double second) => Along(pair, first, At(first), second, At(second));

            double[] At(double value)
            {
                double[] point = [.. centre];
                point[pair.Parameter] = value;
                return Evaluate(point, outputs);
            }
        }

        Difference Along(AxisPair pair, double first, double[] atFirst, double second, double[] atSecond) =>
            new(here, count, first - centre[pair.Parameter], atFirst, second - centre[pair.Parameter], atSecond);

        double Error(Difference along, int row) => along.Slopes[row] == 0 && along.Bends[row] == 0
            ? 0
            : Math.Max(Math.Abs(along.Bends[row]) / along.Step, Rounding.Ulp(here[row]) * along.SlopeGain);

        double[] Evaluate(double[] point, double[]? given)
        {
            double[] values = new double[count];
            quantities(point, given ?? [.. outputs.Select(_ => double.NaN)], values);
            return values;
        }
    }

    /// <param name="quantities">The quantities.</param>
    /// <param name="values">Their values at the fit's answer.</param>
    /// <param name="used">As for <see cref="Gradients"/>.</param>
    public Estimate[] Of(OutputMap quantities, double[] values, HashSet<int>? used = null)
    {
        Slopes[] columns = Gradients(quantities, values.Length, used);
        return [.. values.Select((value, row) =>
            Of(value, [.. columns.Select(column => column.Values[row])], [.. columns.Select(column => column.Errors[row])]))];
    }

    private Estimate Of(double value, double[] gradient, double[] errors)
    {
        if (!double.IsFinite(value) || !Array.TrueForAll(gradient, double.IsFinite))
        {
            return new(value, "It has no finite value at the fitted parameters, or next to them.");
        }

        if (Array.Exists(errors, double.IsInfinity))
        {
            return new(value, "The outputs that it depends on did not change with the parameters. If they should, print more digits.");
        }

        Covariance.Projection found = covariance.Project(gradient, errors);
        double deviation = Vectors.Norm(found.Along), error = deviation * Math.Sqrt(scale.Variance);
        double doubt = Vectors.Norm([.. errors.Select((each, j) => each * covariance.Deviation(j))]);
        if (!found.IsDetermined)
        {
            return new(value, "The data do not determine it.");
        }

        if (covariance.HasHeldDirections && deviation <= doubt && Vectors.MaxAbs(gradient) > 0 && IsAccurate(gradient, errors))
        {
            return new(value, "A bound or a constraint holds it at its value.");
        }

        if (!(doubt <= Covariance.Tolerance * deviation && found.RelativeError <= Covariance.Tolerance))
        {
            return new(value, "Its derivatives are too noisy, too coarsely rounded or too near zero to give an error.");
        }

        double[] shares = scale.Shares(found.Along);
        double reach = error == 0 ? 0 : scale.Quantile(shares) * error;
        return new(value, error, new(value - reach, value + reach)) { Shares = shares };
    }

    private static bool IsAccurate(double[] gradient, double[] errors) =>
        gradient.Zip(errors).All(each => each.Second <= Covariance.Tolerance * Math.Abs(each.First));

    /// <summary>The slope of each quantity along one parameter, and a bound on its error.</summary>
    public sealed record Slopes(double[] Values, double[] Errors);
}
