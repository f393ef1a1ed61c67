namespace Gradless;

/// <summary>
/// The differences taken along one variable: the best of them, the length of its error, and the step that would lower that.
/// </summary>
/// <param name="size">The variable's size, which is the longest step worth trying.</param>
internal sealed class JacobianColumn(double size)
{
    private const int MostDifferences = 6;

    /// <summary>With a larger relative error, a difference shows neither the slope nor which way its step is wrong.</summary>
    private const double Unresolved = 0.3;

    /// <summary>The factor between the steps tried while none is resolved. Three of them span the useful range.</summary>
    private const double Leap = 128;

    /// <summary>The factor between a step and the one that checks it. Truncation differs ninefold between them.</summary>
    private const double Check = 3;

    /// <summary>Steps within this factor of each other tell the same.</summary>
    private const double Alike = 2;

    /// <summary>
    /// Rounding in the factorisations is a few ulps of the longest column, so no column may claim to be better than this.
    /// </summary>
    private const double LeastRelativeError = 1e-13;

    /// <summary>Columns are divided by their errors, so even a column of zeros needs one.</summary>
    private const double LeastError = 1e-300;

    private readonly List<Entry> entries = [];
    private Entry? best;

    /// <summary>The difference with the least error, or null if none could be taken.</summary>
    public Difference? Best => best?.Difference;

    /// <summary>The length of the error of <see cref="Best"/>'s slopes. It is positive.</summary>
    public double Error => best!.Error;

    /// <summary>An upper limit on the length of the noise; 0 if no step has moved a residual.</summary>
    public double Noise => entries.Where(entry => entry.Difference.Length > 0).Select(entry => entry.Noise).DefaultIfEmpty().Min();

    public bool IsResolved => best is not null && best.Error < Unresolved * best.Difference.Length;

    /// <summary>Takes a difference into account. Returns false if it repeats a step, as on a grid or between close bounds.</summary>
    public bool Add(Difference difference)
    {
        if (entries.Exists(entry => Math.Abs(Binary.Log2(entry.Difference.Step / difference.Step)) < 0.25))
        {
            return false;
        }

        int place = entries.Count(entry => entry.Difference.Step < difference.Step);
        entries.Insert(place, new Entry(difference));
        for (int k = Math.Max(place - 1, 0); k <= place && k + 1 < entries.Count; k++)
        {
            (double noise, double truncation, double widerTruncation) = entries[k].Difference.Against(entries[k + 1].Difference);
            entries[k].Tighten(noise, truncation);
            entries[k + 1].Tighten(noise, widerTruncation);
        }

        return true;
    }

    /// <summary>Multiplies the rows of every difference. <see cref="Best"/> must then be chosen again.</summary>
    public void Rescale(Action<double[]> multiply)
    {
        List<Difference> all = entries.ConvertAll(entry => entry.Difference);
        entries.Clear();
        foreach (Difference difference in all)
        {
            difference.Rescale(multiply);
            Add(difference);
        }
    }

    /// <summary>Chooses <see cref="Best"/>, given the least that the length of the noise in a difference can be.</summary>
    public void Choose(Func<Difference, double> noiseFloor)
    {
        foreach (Entry entry in entries)
        {
            double least = Math.Max(LeastRelativeError * entry.Difference.Length, LeastError);
            entry.Floor = Math.Max(noiseFloor(entry.Difference) * entry.Difference.SlopeGain, least);
        }

        // A step that moved nothing has a small error only by its own account. Of such steps, the widest says most.
        best = entries.Where(entry => entry.Difference.Length > 0).MinBy(entry => entry.Error / entry.Difference.Length)
            ?? entries.LastOrDefault();
    }

    /// <summary>The step to try next, or null if no other promises a smaller error.</summary>
    /// <param name="commonNoise">The length of the noise, as the other columns suggest it.</param>
    public double? NextStep(double commonNoise)
    {
        if (best is null || entries.Count >= MostDifferences)
        {
            return null;
        }

        (Difference shortest, Difference widest) = (entries[0].Difference, entries[^1].Difference);
        if (!IsResolved)
        {
            return Alike * widest.Step < size ? Math.Min(Leap * widest.Step, size)
                : shortest.Length > 0 ? shortest.Step / Leap
                : null;
        }

        // If r‴ ≈ r″²/r′, the error is N/h + (‖K‖h)²/‖D‖, which is least near h³ = N‖D‖/‖K‖².
        Difference chosen = best.Difference;
        double noise = Math.Max(entries.Count > 1 ? best.Noise : Math.Min(best.Noise, commonNoise), best.Floor / chosen.SlopeGain);
        double bend = Math.Max(chosen.Bend, noise);
        double ideal = chosen.Step * Binary.Exp2(Binary.Log2(noise / bend * (chosen.Length * chosen.Step / bend)) / 3);
        if (!Significance.IsAboveNoise(chosen.Bend, noise * chosen.BendGain))
        {
            // No curvature shows yet. With ‖K‖ ≈ ‖D‖/size, this step has the least bound, and so may need no second one to check it.
            ideal = Math.Max(ideal, Alike * Math.Sqrt(noise / chosen.Length * size));
        }

        ideal = Math.Min(ideal, size / Check);
        Difference? near = entries.Select(entry => entry.Difference).FirstOrDefault(other => IsWithin(other.Step, ideal, Check));
        return near is null ? ideal
            : IsNew(Check * near.Step) ? Check * near.Step
            : best.Error > Check * noise * chosen.SlopeGain && IsNew(chosen.Step / Check) ? chosen.Step / Check
            : null;
    }

    private static bool IsWithin(double a, double b, double factor) => a < factor * b && b < factor * a;

    private bool IsNew(double step) => !entries.Exists(entry => IsWithin(entry.Difference.Step, step, Alike));

    private sealed class Entry(Difference difference)
    {
        private double error = difference.ErrorBound;

        public Difference Difference => difference;

        public double Floor { get; set; }

        public double Error => Math.Max(error, Floor);

        public double Noise { get; private set; } = difference.NoiseLimit;

        public void Tighten(double noise, double truncation)
        {
            Noise = Math.Min(Noise, noise);
            error = Math.Min(error, (noise * difference.SlopeGain) + truncation);
        }
    }
}
