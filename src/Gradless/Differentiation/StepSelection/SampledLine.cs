namespace Gradless;

/// <summary>The values paid for along one line, and where the next ones should go.</summary>
internal sealed class SampledLine(Line line, NoiseFloor[] outputs, bool forwardOnly)
{
    /// <summary>The most samples that one fit takes.</summary>
    public const int MostInFit = 24;

    /// <summary>A fit leaves out the samples that are nearer the centre than this share of its step.</summary>
    private const double Innermost = 1.0 / 16;

    /// <summary>Snapping moves an offset a little, so a fit takes samples up to this many steps away.</summary>
    private const double Slack = 1.1;

    /// <summary>A sample within this share of the step stands for a wanted one. It is about half the least gap between places.</summary>
    private const double Nearby = 0.045;

    /// <summary>
    /// The places of a fit's points, as shares of its step, taken on each side in turn. Each falls in a wide gap
    /// that those before it left, and they share no period, so no periodic function looks smooth on them.
    /// </summary>
    private static ReadOnlySpan<double> Places => [1, 0.4327, 0.7719, 0.1931, 0.6113, 0.0743, 0.8941, 0.3109, 0.5233];

    /// <summary>Each sample is its offset t, then the value of each output.</summary>
    private double[] samples = new double[8 * (outputs.Length + 1)];
    private double[]? noise;

    public Line Line => line;

    public int Count { get; private set; }

    /// <summary>The side on which there is more room, unless the function fails there.</summary>
    public int FreeSide(int output) => Farthest(-1, output) > Farthest(1, output) || Room(1) == 0 ? -1 : 1;

    public double Room(int side) => side < 0 && forwardOnly && line.Room(1) > 0 ? 0 : line.Room(side);

    public double Offset(int sample) => samples[sample * (outputs.Length + 1)];

    public double Value(int sample, int output) => samples[(sample * (outputs.Length + 1)) + 1 + output];

    /// <summary>The noise measured on this line, or 0.</summary>
    public double Noise(int output) => noise?[output] ?? 0;

    /// <summary>The noise of values of this size that rests on no measurement: what is stated, or that of rounding.</summary>
    public double LeastNoise(int output, double size) => outputs[output].At(size);

    /// <summary>The deviation that a fit has shown, less the coarser rounding of values that are larger than the centre's.</summary>
    public double NoiseAtCentre(in LocalFit fit, int output)
    {
        double here = Math.Max(Noise(output), LeastNoise(output, fit.Size));
        return fit.Deviation * (here < fit.Noise ? here / fit.Noise : 1);
    }

    public void SetNoise(int output, double level) => (noise ??= new double[outputs.Length])[output] = level;

    public void Add(double offset, ReadOnlySpan<double> values)
    {
        int start = Count++ * (outputs.Length + 1);
        if (start == samples.Length)
        {
            Array.Resize(ref samples, 2 * start);
        }

        samples[start] = offset;
        values.CopyTo(samples.AsSpan(start + 1));
    }

    /// <summary>Writes the offsets still needed for a fit to have so many points, and returns how many they are.</summary>
    public int Missing(double step, int wanted, int output, Span<double> offsets)
    {
        int missing = 0, served = 0;
        for (int turn = 0; turn < 2 * Places.Length && served < wanted; turn++)
        {
            int side = turn % 2 == 0 ? 1 : -1;
            double t = line.Snap(side * Places[turn / 2] * step);
            if (t == 0 || !(Math.Abs(t) <= Room(side)) || offsets[..missing].Contains(t))
            {
                continue;
            }

            int neighbour = Neighbour(t, step, output);
            if (neighbour >= 0)
            {
                served += double.IsNaN(Value(neighbour, output)) ? 0 : 1;
            }
            else if (!IsBeyondEdge(t, output))
            {
                offsets[missing++] = t;
                served++;
            }
        }

        return missing;
    }

    /// <summary>Fits the centre and the samples of one step.</summary>
    public LocalFit Fit(double step, int output)
    {
        Span<double> offsets = stackalloc double[MostInFit], values = stackalloc double[MostInFit];
        int count = Collect(step, output, offsets, values);
        return new LocalFit(offsets[..count], values[..count], step, outputs[output], Noise(output), line.Size);
    }

    /// <summary>Writes the centre and then the samples of one step, and returns how many they are.</summary>
    public int Collect(double step, int output, Span<double> offsets, Span<double> values)
    {
        (offsets[0], values[0]) = (0, outputs[output].FirstValue);
        int count = 1;
        for (int sample = 0; sample < Count && count < MostInFit; sample++)
        {
            if (IsInFit(Offset(sample), step) && !double.IsNaN(Value(sample, output)))
            {
                (offsets[count], values[count]) = (Offset(sample), Value(sample, output));
                count++;
            }
        }

        return count;
    }

    /// <summary>The steepest slope from the centre to a sample, on the side where that is less. It is 0 if one side never moves.</summary>
    public double SlopeOnBothSides(int output)
    {
        double above = double.NaN, below = double.NaN;
        for (int sample = 0; sample < Count; sample++)
        {
            ref double side = ref Offset(sample) > 0 ? ref above : ref below;
            side = double.MaxNumber(side, Math.Abs((Value(sample, output) - outputs[output].FirstValue) / Offset(sample)));
        }

        return double.MinNumber(above, below);
    }

    /// <summary>The distance of the farthest sample on one side that did not fail, or 0.</summary>
    public double Farthest(int side, int output)
    {
        double farthest = 0;
        for (int sample = 0; sample < Count; sample++)
        {
            farthest = double.IsNaN(Value(sample, output)) ? farthest : Math.Max(farthest, side * Offset(sample));
        }

        return farthest;
    }

    /// <summary>Whether a step goes well past the edge of the function's domain, or past a bound, on one side.</summary>
    public bool IsCutShort(double step, int output) =>
        Math.Min(Math.Min(Edge(1, output), Edge(-1, output)), Math.Min(line.Room(1), line.Room(-1))) < step / 2;

    /// <summary>
    /// Whether a fit reaches past the edge of the domain and bends as a root or a logarithm does there.
    /// Beside noise a polynomial can fit such values, and still miss the steep part next to the centre.
    /// </summary>
    public bool SpansSingularity(in LocalFit fit, int output) =>
        fit.HasSpareTerms && fit.HigherTerms > Math.Max(2 * fit.Noise, LocalFit.Slight * fit.Signal)
        && (EndsWithin(fit.Step, 1, output) || EndsWithin(fit.Step, -1, output));

    private static bool IsInFit(double t, double step) => Math.Abs(t) >= Innermost * step && Math.Abs(t) <= Slack * step;

    /// <summary>Whether the function works for some way on one side, and then fails within the step.</summary>
    private bool EndsWithin(double step, int side, int output) => Edge(side, output) < Slack * step && Farthest(side, output) > 0;

    /// <summary>A sample near enough to stand for t, or a failure near enough to rule it out; −1 if there is neither.</summary>
    private int Neighbour(double t, double step, int output)
    {
        int found = -1;
        for (int sample = 0; sample < Count; sample++)
        {
            if (Offset(sample) == t || (Math.Abs(Offset(sample) - t) < Nearby * step && IsInFit(Offset(sample), step)))
            {
                found = found < 0 || !double.IsNaN(Value(sample, output)) ? sample : found;
            }
        }

        return found;
    }

    /// <summary>The distance of the nearest failure on one side that has no success beyond it, or infinity.</summary>
    private double Edge(int side, int output)
    {
        double farthest = Farthest(side, output), edge = double.PositiveInfinity;
        for (int sample = 0; sample < Count; sample++)
        {
            edge = side * Offset(sample) > farthest ? Math.Min(edge, side * Offset(sample)) : edge;
        }

        return edge;
    }

    /// <summary>One failure may be chance. Two, with no success beyond them, are taken for the edge of the function's domain.</summary>
    private bool IsBeyondEdge(double t, int output)
    {
        int side = Math.Sign(t), failures = 0;
        double farthest = Farthest(side, output);
        for (int sample = 0; sample < Count; sample++)
        {
            double distance = side * Offset(sample);
            failures += distance > farthest && Innermost * distance <= side * t ? 1 : 0;
        }

        return failures >= 2 && side * t > farthest;
    }
}
