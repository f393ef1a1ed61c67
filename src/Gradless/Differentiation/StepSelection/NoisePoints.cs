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
    public void Deliver(NoiseFloor[] outputs) => Deliver([.. outputs.Select((output, index) => Read(this.ValuesOf(index, outputs.Length), output))]);

    /// <summary>Lets the probes go on without a table.</summary>
    public void Skip(NoiseFloor[] outputs) => Deliver([.. outputs.Select(output => Read([], output))]);

    private static double Unit(Probe probe)
    {
        int side = probe.Trace.FreeSide(probe.Search!.Output);

        // Each table of a line is a little shorter than was asked, and differently so, lest it share a point with another or with a window.
        double unit = probe.Trace.Line.Snap(side * probe.Search.Noise.Span / (Positions[^1] + (7 * (probe.Tables + 1))));
        return Math.Abs(unit) * Positions[^1] <= probe.Trace.Room(side) ? unit : 0;
    }

    private static NoiseReading Read(ReadOnlySpan<double> values, NoiseFloor output)
    {
        NoiseReading reading = NoiseTable.Read(Positions, values);
        if (reading.Verdict == NoiseVerdict.SpacingTooSmall && NoiseTable.StairDeviation(values) is var stair and < double.PositiveInfinity)
        {
            // Values that mostly repeat, but do move, climb the stairs of some rounding.
            reading = new(stair, NoiseVerdict.Found);
        }

        // The rounding of the table's own values is known already, and says nothing of smaller values elsewhere.
        double largest = 0;
        foreach (double value in values)
        {
            largest = double.MaxNumber(largest, Math.Abs(value));
        }

        return reading.Level <= 2 * output.At(largest) ? reading with { Level = 0 } : reading;
    }

    private void Deliver(NoiseReading[] readings) => probes.ForEach(probe => probe.TakeTable(readings));
}
