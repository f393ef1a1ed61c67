namespace Gradless;

/// <summary>One round of a global search: points of several descents, and samples, each with what is to be done with its values.</summary>
/// <param name="dimension">The number of variables.</param>
/// <param name="workers">How many evaluations cost no more time than one.</param>
internal sealed class SharedBatch(int dimension, int workers) : PointSet
{
    /// <summary>The points are stored whole, so a round that need not be larger is kept within 32 MB.</summary>
    private const int MostCoordinates = 1 << 22;

    /// <summary>Waiting for a round's last call costs each worker about two thirds of a call: a twelfth of a round this deep.</summary>
    private const int MostDepth = 8;

    /// <summary>A round is not deepened beyond this, since descents that start together cannot learn where the others lead.</summary>
    private const int MostDeepPoints = 64;

    private readonly PointList points = new(dimension);
    private readonly List<Action<Sample>> receivers = [];

    public override int Count => points.Count;

    /// <summary>The least number of points for each worker. One worker never waits for another, and takes one.</summary>
    public int Depth { get; set => field = workers > 1 ? Math.Clamp(Math.Min(value, MostDeepPoints / workers), 1, MostDepth) : 1; } = 1;

    /// <summary>Whether a worker would be idle, or has too few points.</summary>
    public bool HasRoom => Count == 0 || Count % workers != 0 || Count < Math.Min(Depth * workers, MostCoordinates / dimension);

    /// <summary>Whether another point may be added, if the round is to hold at least so many.</summary>
    public bool Wants(int least) => HasRoom || Count < Math.Min(least, MostCoordinates / dimension);

    /// <summary>Appends a point, for the caller to fill in.</summary>
    public Span<double> Add(Action<Sample> receiver)
    {
        receivers.Add(receiver);
        return points.Add();
    }

    public override void Write(int index, Span<double> point) => points.Write(index, point);

    /// <summary>Hands each point to its receiver, in order, and empties the batch.</summary>
    public void Deliver()
    {
        int width = Values.Length / Count;
        for (int index = 0; index < receivers.Count; index++)
        {
            receivers[index](new Sample([.. points[index]], [.. Values.Slice(index * width, width)]));
        }

        points.Clear();
        receivers.Clear();
    }
}
