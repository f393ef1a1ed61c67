namespace Gradless;

/// <summary>
/// One noise table for all the probes that wait for one, on a line that moves each of their variables.
/// It lies to one side of the centre, so that a kink or a jump there is not taken for noise.
/// </summary>
internal sealed class NoisePoints : PointSet
{
    private readonly double[] centre;
    private readonly Box box;
    private readonly List<Probe> probes;
    private readonly (int Index, double Unit)[] moves;

    public NoisePoints(double[] centre, Box box, List<Probe> probes)
    {
        (this.centre, this.box, this.probes) = (centre, box, probes);
        moves = [.. probes.Select(probe => (probe.Trace.Line.First.Index, Unit(probe)))];
    }

    public static int Size => Positions.Length;

    public override int Count => Size;

    /// <summary>Whole multiples of an exact step are exact. The gaps all differ, and have no common factor.</summary>
    private static ReadOnlySpan<double> Positions => [41, 72, 115, 152, 181, 228, 262];

    /// <summary>Whether the variables have the precision to set the table's points apart.</summary>
    public bool IsPossible => moves.Any(move => move.Unit != 0);

    public override void Write(int index, Span<double> point)
    {
        centre.CopyTo(point);
        foreach ((int variable, double unit) in moves)
        {
            point[variable] = box.Clamp(variable, centre[variable] + (Positions[index] * unit));
        }
    }

    /// <summary>Gives each probe the noise of each output.</summary>
    public void Deliver(int outputs)
    {
        NoiseReading[] readings = [.. Enumerable.Range(0, outputs).Select(output => Read(this.ValuesOf(output, outputs)))];
        foreach (Probe probe in probes)
        {
            for (int output = 0; probe.Ladder.Tables == 0 && output < outputs; output++)
            {
                if (readings[output].Verdict == NoiseVerdict.Found)
                {
                    probe.Trace.SetNoise(output, Math.Max(probe.Trace.Noise(output), readings[output].Level));
                }
            }

            Tell(probe, readings[probe.Search!.Output]);
        }
    }

    /// <summary>Lets the probes go on without a table.</summary>
    public void Skip() => probes.ForEach(probe => Tell(probe, Read([])));

    private static void Tell(Probe probe, NoiseReading reading)
    {
        probe.Ladder.Tables++;
        probe.Search!.NoiseMeasured(reading);
    }

    private static double Unit(Probe probe) => probe.Trace.Line.Snap(probe.Trace.FreeSide(probe.Search!.Output) * probe.Search.NoiseSpan / Positions[^1]);

    private static NoiseReading Read(ReadOnlySpan<double> values)
    {
        Span<double> positions = stackalloc double[Size], finite = stackalloc double[Size];
        int count = 0;
        for (int i = 0; i < values.Length; i++)
        {
            (positions[count], finite[count]) = (Positions[i], values[i]);
            count += double.IsNaN(values[i]) ? 0 : 1;
        }

        return count < NoiseTable.FewestValues ? new(double.NaN, NoiseVerdict.SpacingTooLarge) : NoiseTable.Read(positions[..count], finite[..count]);
    }
}
