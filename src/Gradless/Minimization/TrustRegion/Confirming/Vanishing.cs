namespace Gradless;

/// <summary>
/// A misfit or a positive value that has fallen to zero is at its minimum, however sharp or flat that is. Models that have broken down
/// say the same, so a sample that changes each variable by a small share of itself must show it.
/// </summary>
internal sealed class Vanishing(LocalModel model)
{
    /// <summary>The share of its terms, Σⱼ |xⱼ·∂r/∂xⱼ|, that rounding leaves of a residual.</summary>
    public const double Rounding = 1e-13;

    /// <summary>The share that is enough where no step gains more, as when a model prints few digits.</summary>
    public const double EightDigits = 1e-8;

    /// <param name="share">The share of its own terms that each residual may be.</param>
    /// <returns>A minimum, a probe that would show one, or null.</returns>
    public Finding? Examine(double share)
    {
        (double[] x, double[] values, int terms) = (model.Centre.Point, model.Centre.Values, model.Merit.Terms);
        double[] magnitudes = [.. x.Select((value, j) => Math.Abs(value) / model.Domain.Sizes[j])];
        double misfit = model.Merit.NormOfTerms(values), value = model.Merit.Objective(values);
        if (!model.Merit.Loss.HasResiduals)
        {
            bool isTiny = model.Merit.Loss == LossFunction.Single && value >= 0 && value <= Rounding * model.Problem.Start.Values[0];
            return isTiny && Nearby(Bowl.LongStep).Any(near => value <= Rounding / 100 * near.Sample.Values[0]) ? new Finding.Minimum() : null;
        }

        if (!(misfit <= share * Vectors.Dot(model.Surrogate.Slopes, magnitudes)))
        {
            return null;
        }

        (Sample Sample, double Share)[] nearby = [.. Nearby(Bowl.ShortStep)];
        double[] probe = [.. magnitudes.Select((magnitude, j) => model.Thresholds.Accuracy * (2 + Scatter.Signed(j)) * Math.Min(magnitude, 1))];
        bool mayProbe = nearby.Count(near => near.Share > EightDigits) < 2 && Vectors.MaxAbs(probe) > Domain.LeastSpacings * model.Domain.Resolution(x)
            && !model.Samples.Holds(model.Domain.PointEitherSide(x, probe));
        return nearby.Any(Shows) ? new Finding.Minimum() : mayProbe ? new Finding.Probe([probe]) : null;

        bool Shows((Sample Sample, double Share) near)
        {
            double ofAll = Rounding * Merit.Distance(near.Sample.Values, values, ..terms);
            return Enumerable.Range(0, terms).All(
                i => near.Share * Math.Abs(values[i]) <= Math.Max(ofAll / Math.Sqrt(terms), share * Math.Abs(near.Sample.Values[i] - values[i])));
        }
    }

    /// <summary>The samples that change no variable by more than a share of itself, each with the largest share that it does.</summary>
    private IEnumerable<(Sample Sample, double Share)> Nearby(double most) =>
        from sample in model.Samples.All
        let share = model.Centre.Point.Select((value, j) => sample.Point[j] == value ? 0 : Math.Abs((sample.Point[j] - value) / value)).Max()
        where share > 0 && share <= most
        select (sample, share);
}
