namespace Gradless;

/// <summary>
/// A frame that fits its surroundings: one or two samples along each direction, on whichever side has room.
/// A sample that fails is replaced, on the other side or closer in.
/// </summary>
internal sealed class Stencil(Site site, Directions directions) : Dialogue
{
    /// <summary>No frame moves a variable by more than this share of its size, unless nothing less shows.</summary>
    public const double LongestReach = 0.1;

    /// <summary>A rise of this many times what the model expects is a cliff.</summary>
    public const double CliffFactor = 1e9;

    private const int MostFailures = 8;

    private readonly Arm[] arms = new Arm[site.Dimension];
    private readonly (int Direction, double Offset)[] probes = new (int, double)[2 * site.Dimension];
    private int count;

    public override int Count => count;

    /// <summary>A rise above this is taken as a failure: many functions give a huge penalty where they are not defined.</summary>
    public double Cliff { get; set; } = double.PositiveInfinity;

    public ref readonly Arm this[int j] => ref arms[j];

    /// <summary>Forgets a direction's samples, and plans new ones.</summary>
    public void Plan(int j, double radius, int samples) => arms[j] = new Arm { Radius = radius, Wanted = samples };

    /// <summary>Plans a second sample, and keeps the first.</summary>
    public void AddSide(int j) => arms[j].Wanted = 2;

    /// <summary>Adds the points that the plan would ask for first to a list, and asks for none.</summary>
    public void WriteFirstRound(PointList points)
    {
        Ask();
        for (int index = 0; index < count; index++)
        {
            Write(index, points.Add());
        }
    }

    protected override bool Ask()
    {
        count = 0;
        for (int j = 0; j < arms.Length; j++)
        {
            ref Arm arm = ref arms[j];
            if (arm.Samples >= arm.Wanted || arm.Failures >= MostFailures)
            {
                continue;
            }

            double first = arm.Samples > 0 ? arm.First.Step : FirstOffset(j, arm);
            if (arm.Samples == 0)
            {
                probes[count++] = (j, first);
            }

            if (arm.Wanted == 2)
            {
                probes[count++] = (j, SecondOffset(j, arm, first));
            }
        }

        return count > 0;
    }

    protected override void Read()
    {
        for (int index = 0; index < count; index++)
        {
            (int j, double offset) = probes[index];
            double rise = Values[index] - site.Value;
            arms[j].Add(new LinePoint(offset, rise <= Cliff && double.IsFinite(rise / offset) ? rise : double.NaN));
        }
    }

    public override void Write(int index, Span<double> point) => directions.Write(probes[index].Direction, probes[index].Offset, point);

    public override void Move(int from, int to, Span<double> point) =>
        directions.Rewrite(probes[from].Direction, probes[to].Direction, probes[to].Offset, point);

    /// <summary>Each failure changes the side, and every second one also shortens the offset.</summary>
    private double FirstOffset(int j, in Arm arm)
    {
        double length = Math.ScaleB(arm.Radius, -3 * (arm.Failures / 2)), sign = arm.LastFailure > 0 ? -1 : 1;
        double room = site.HasBounds ? directions.Room(j, sign) : length;
        if (room >= length)
        {
            return sign * length;
        }

        double otherRoom = directions.Room(j, -sign);
        length /= 1 + (arm.Failures % 2);
        return otherRoom > room ? -sign * Math.Min(length, otherRoom) : sign * Math.Min(length, room);
    }

    /// <summary>The mirror image of the first if that may work; otherwise on the same side, further out or closer in.</summary>
    private double SecondOffset(int j, in Arm arm, double first)
    {
        if ((arm.Failures == 0 || arm.Samples == 0) && Fits(j, -first))
        {
            return -first;
        }

        return arm.Failures <= 1 && arm.LastFailure * first <= 0 && Fits(j, 2 * first) ? 2 * first : first / (2 + (0.75 * arm.Failures));
    }

    private bool Fits(int j, double offset) => !site.HasBounds || directions.Room(j, offset) >= 1;
}
