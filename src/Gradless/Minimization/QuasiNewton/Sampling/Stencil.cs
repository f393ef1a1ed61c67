namespace Gradless;

/// <summary>
/// A frame that fits its surroundings: one or two samples along each direction, on whichever side has room.
/// A sample that fails is replaced, on the other side or closer in.
/// </summary>
internal sealed class Stencil(Iterate iterate, Directions directions) : ReverseCommunication
{
    /// <summary>Every second failure shortens the offset eightfold, so this many leave 1/512 of it.</summary>
    private const int MostFailures = 8;

    private readonly DirectionalDifference[] differences = new DirectionalDifference[iterate.Dimension];
    private readonly (int Direction, double Offset)[] probes = new (int, double)[2 * iterate.Dimension];
    private readonly double[] scratch = new double[iterate.Dimension];
    private int count;

    public override int Count => count;

    /// <summary>Looking up a large frame would cost n² work. Its radius never repeats, so neither do its points.</summary>
    public override bool NeverRepeats => differences.Length > DenseBfgs.MostVariables;

    public ref readonly DirectionalDifference this[int j] => ref differences[j];

    /// <summary>Forgets a direction's samples, and plans new ones.</summary>
    public void Plan(int j, double radius, int samples) => differences[j] = new DirectionalDifference { Radius = radius, Wanted = samples };

    public void PlanAll(double radius, int samples)
    {
        for (int j = 0; j < differences.Length; j++)
        {
            Plan(j, directions.OffsetFor(j, radius), samples);
        }
    }

    /// <summary>Changes how many samples a direction is to have, and keeps those that it has.</summary>
    public void SetSamples(int j, int samples) => differences[j].Wanted = samples;

    /// <summary>Lists each direction's first sample and its offset, and asks for none.</summary>
    public void WriteFirstSamples(PointList points, Span<double> offsets)
    {
        points.Clear();
        for (int j = 0; j < differences.Length; j++)
        {
            directions.Write(j, offsets[j] = FirstOffset(j, differences[j]), points.Add());
        }
    }

    /// <summary>Takes each direction's first sample from a list that has been evaluated, if it stands there.</summary>
    public void Reuse(PointList points, ReadOnlySpan<double> values)
    {
        for (int j = 0; j < differences.Length; j++)
        {
            double offset = FirstOffset(j, differences[j]);
            directions.Write(j, offset, scratch);
            if (points[j].SequenceEqual(scratch))
            {
                Add(j, offset, values[j]);
            }
        }
    }

    public override void Write(int index, Span<double> point) => directions.Write(probes[index].Direction, probes[index].Offset, point);

    public override AxisMove? AxisMoveOf(int index) => directions.AxisMoveOf(probes[index].Direction, probes[index].Offset);

    protected override bool Ask()
    {
        count = 0;
        for (int j = 0; j < differences.Length; j++)
        {
            ref DirectionalDifference difference = ref differences[j];
            if (difference.Samples >= difference.Wanted || difference.Failures >= MostFailures)
            {
                continue;
            }

            double first = difference.Samples > 0 ? difference.First.Step : FirstOffset(j, difference);
            if (difference.Samples == 0)
            {
                probes[count++] = (j, first);
            }

            if (difference.Wanted == 2)
            {
                probes[count++] = (j, SecondOffset(j, difference, first));
            }
        }

        return count > 0;
    }

    protected override void Read()
    {
        for (int index = 0; index < count; index++)
        {
            Add(probes[index].Direction, probes[index].Offset, Values[index]);
        }
    }

    private void Add(int j, double offset, double value)
    {
        double rise = value - iterate.Value;
        differences[j].Add(new LinePoint(offset, double.IsFinite(rise / offset) ? rise : double.NaN));
    }

    /// <summary>Each failure changes the side, and every second one also shortens the offset.</summary>
    private double FirstOffset(int j, in DirectionalDifference difference)
    {
        double length = Math.ScaleB(difference.Radius, -3 * (difference.Failures / 2)), sign = difference.LastFailure > 0 ? -1 : 1;
        double room = iterate.Region.HasBounds ? directions.Room(j, sign) : length;
        if (room >= length)
        {
            return sign * length;
        }

        double otherRoom = directions.Room(j, -sign);
        length /= 1 + (difference.Failures % 2);
        return otherRoom > room ? -sign * Math.Min(length, otherRoom) : sign * Math.Min(length, room);
    }

    /// <summary>
    /// The mirror image of the first if that may work. Otherwise it is on the same side: further out, then ever closer in.
    /// </summary>
    private double SecondOffset(int j, in DirectionalDifference difference, double first)
    {
        if ((difference.Failures == 0 || difference.Samples == 0) && Fits(j, -first))
        {
            return -first;
        }

        bool mayGoFurther = difference.Failures <= 1 && difference.LastFailure * first <= 0 && Fits(j, 2 * first);
        return mayGoFurther ? 2 * first : first / (2 + (0.75 * difference.Failures));
    }

    private bool Fits(int j, double offset) => !iterate.Region.HasBounds || directions.Room(j, offset) >= 1;
}
