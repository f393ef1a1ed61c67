using System.Collections;

namespace Gradless;

/// <summary>
/// A set of points that asks again in the light of its values. Enumerating it yields the set itself, once a round,
/// as an iterator would, but without allocating: these run in every iteration.
/// </summary>
internal abstract class Dialogue : PointSet, IEnumerable<PointSet>, IEnumerator<PointSet>
{
    private bool awaitsValues;

    public PointSet Current => this;

    object IEnumerator.Current => this;

    public IEnumerator<PointSet> GetEnumerator() => this;

    IEnumerator IEnumerable.GetEnumerator() => this;

    public bool MoveNext()
    {
        if (awaitsValues)
        {
            Read();
        }

        return awaitsValues = Ask();
    }

    public void Reset() => awaitsValues = false;

    public void Dispose() => Reset();

    /// <summary>Lists the points that are wanted next. Returns false if there are none.</summary>
    protected abstract bool Ask();

    protected abstract void Read();
}
