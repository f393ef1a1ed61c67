namespace Gradless;

/// <summary>
/// One noise table for all the axes that wait for one, on a line that moves each of their variables.
/// It lies to one side of the centre, so that a kink or a jump there is not taken for noise.
/// </summary>
internal sealed class NoiseTablePoints(DerivativeProblem problem, List<LineEstimator> axes) : PointSet
{
    /// <summary>Each table of an axis has this many more units in its length, lest it share a point with another or with a fit.</summary>
    private const int ExtraUnits = 7;

    private readonly (int Index, double Unit)[] moves = [.. axes.Select(axis => (axis.Samples.Line.First.Index, Unit(axis)))];

    public override int Count => Positions.Length;

    /// <summary>Whether the variables have the precision to set the table's points apart.</summary>
    public bool IsPossible => moves.Any(move => move.Unit != 0);

    /// <summary>Whole multiples of an exact step are exact. The gaps all differ, and have no common factor.</summary>
    private static ReadOnlySpan<double> Positions => [41, 72, 115, 152, 181, 228, 262];

    public override void Write(int index, Span<double> point)
    {
        problem.Point.CopyTo(point);
        foreach ((int i, double unit) in moves)
        {
            double value = problem.Point[i] + (Positions[index] * unit);
            point[i] = problem.Box.Clamp(i, problem.Grid?.Round(i, value) ?? value);
        }
    }

    /// <summary>Gives each axis the noise of each output.</summary>
    public void Deliver(NoiseFloor[] outputs) =>
        Deliver([.. outputs.Select((floor, output) => Read(this.ValuesOf(output, outputs.Length), floor))]);

    /// <summary>Lets the axes go on without a table.</summary>
    public void Skip(NoiseFloor[] outputs) => Deliver([.. outputs.Select(floor => Read([], floor))]);

    private static double Unit(LineEstimator axis)
    {
        int side = axis.Samples.FreeSide(axis.Search!.Output);
        double unit = axis.Samples.Line.Snap(side * axis.Search.Noise.TableLength / (Positions[^1] + (ExtraUnits * (axis.Tables + 1))));
        return Math.Abs(unit) * Positions[^1] <= axis.Samples.Room(side) ? unit : 0;
    }

    private static NoiseReading Read(ReadOnlySpan<double> values, NoiseFloor floor)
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

        return reading.Level <= 2 * floor.At(largest) ? reading with { Level = 0 } : reading;
    }

    private void Deliver(NoiseReading[] readings) => axes.ForEach(axis => axis.TakeTable(readings));
}
